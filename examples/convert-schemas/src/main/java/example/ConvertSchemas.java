package example;

import dev.toolbridge.convert.Converter;
import java.util.List;

/** Prints an MCP tool as three providers take it, with notes on what had to change. No server is started. */
public final class ConvertSchemas {
    private static final String TOOL = """
            {
              "name": "shelf.search",
              "description": "Finds books.",
              "inputSchema": {
                "type": "object",
                "properties": {
                  "title": {"type": "string", "minLength": 2},
                  "year": {"type": ["integer", "null"]}
                },
                "required": ["title"]
              }
            }""";

    private ConvertSchemas() {}

    public static void main(String[] args) {
        for (String dialect : List.of("openai-strict", "anthropic", "gemini-openapi")) {
            System.out.println(dialect + ": " + Converter.convert(TOOL, dialect));
        }
    }
}
