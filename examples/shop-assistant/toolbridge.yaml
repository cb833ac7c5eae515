mcpServers:
  shop:
    command: java
    args:
      - -Dlogback.configurationFile=../logback.xml
      - -XX:TieredStopAtLevel=1
      - -cp
      - ../../bridge-netty/target/toolbridge.jar
      - ShopTools.java
    cwd: .
    startTimeout: 1m # Java compiles the file first.

providers:
  main:
    type: ${PROVIDER_TYPE:-openai}
    baseUrl: ${PROVIDER_URL:-http://127.0.0.1:11434/v1}
    apiKey: ${PROVIDER_KEY:-none}

models:
  assistant:
    model: ${MODEL:-qwen3}
    tools: ${TOOLS:-native}

chat:
  maxRounds: 6
