providers:
  live:
    type: ${PROVIDER_TYPE:-openai}
    baseUrl: ${PROVIDER_URL}
    apiKey: ${PROVIDER_KEY:-none}

models:
  live:
    model: ${MODEL}
    tools: ${TOOLS:-native}

chat:
  maxRounds: 3
