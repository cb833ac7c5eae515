package dev.toolbridge.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.genai.types.Content;
import com.openai.models.chat.completions.ChatCompletionCreateParams;
import com.openai.models.chat.completions.ChatCompletionMessageParam;
import com.openai.models.chat.completions.ChatCompletionTool;
import com.openai.models.responses.ResponseInputItem;
import dev.toolbridge.convert.Converter;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The providers' own SDKs read what every dialect writes. */
class ProviderSdksTest {
    private static final ObjectMapper OPENAI = com.openai.core.ObjectMappers.jsonMapper();
    private static final ObjectMapper ANTHROPIC = com.anthropic.core.ObjectMappers.jsonMapper();

    private static final String REQUEST = """
            {"system":"Be brief",
             "tools":[{"name":"shop.find","description":"Finds","input_schema":{"type":"object","properties":{"id":{"type":"integer"}}}},
                      {"name":"ping","input_schema":{"type":"object"}}],
             "messages":[
              {"role":"user","content":[{"type":"text","text":"What are these?"},
                {"type":"image","source":{"type":"url","url":"https://shop.example/a.png"}},
                {"type":"document","source":{"type":"base64","media_type":"application/pdf","data":"JVBERi0="}}]},
              {"role":"assistant","content":[{"type":"text","text":"Looking."},
                {"type":"tool_use","id":"a","name":"shop.find","input":{"id":1}},
                {"type":"tool_use","id":"b","name":"ping","input":{}}]},
              {"role":"user","content":[
                {"type":"tool_result","tool_use_id":"a","content":[{"type":"text","text":"A lamp"},
                  {"type":"image","source":{"type":"base64","media_type":"image/png","data":"iVBORw0KGgo="}},
                  {"type":"document","source":{"type":"base64","media_type":"application/pdf","data":"JVBERi0="}}]},
                {"type":"tool_result","tool_use_id":"b","is_error":true,"content":"down"}]},
              {"role":"assistant","content":"A lamp."}]}""";

    static List<String> modelDialects() {
        return Converter.dialects().stream().filter(name -> !name.equals("mcp")).toList();
    }

    @ParameterizedTest
    @MethodSource("modelDialects")
    void aHistoryFromEveryDialect(String to) throws IOException {
        for (String via : Converter.dialects()) {
            JsonNode answer = OPENAI.readTree(Converter.convert(Converter.convert(REQUEST, via), via, to));
            assertThat(answer.get("messages").size()).isGreaterThanOrEqualTo(2);
            assertThat(readTools(to, answer)).isEqualTo(2);
            for (JsonNode message : answer.get("messages")) {
                readMessage(to, message);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("modelDialects")
    @org.junit.jupiter.api.condition.EnabledIfSystemProperty(named = "shared.dir", matches = ".+")
    void everyToolOfTheCorpus(String to) throws IOException {
        int read = 0;
        try (DirectoryStream<Path> files =
                Files.newDirectoryStream(Path.of(System.getProperty("shared.dir"), "corpus"), "*.json")) {
            for (Path file : files) {
                read += readTools(to, OPENAI.readTree(Converter.convert(Files.readString(file), "mcp", to)));
            }
        }
        assertThat(read).isEqualTo(1226);
    }

    @SuppressWarnings("deprecation") // The legacy dialect is the deprecated form.
    private static int readTools(String dialect, JsonNode answer) throws IOException {
        if (dialect.startsWith("gemini")) {
            var tool =
                    com.google.genai.types.Tool.fromJson(answer.at("/tools/0").toString());
            return tool.functionDeclarations().orElseThrow().size();
        }
        for (JsonNode tool : answer.get("tools")) {
            switch (dialect) {
                case "anthropic", "anthropic-strict" ->
                    ANTHROPIC
                            .treeToValue(tool, com.anthropic.models.messages.Tool.class)
                            .validate();
                case "responses", "responses-strict" ->
                    OPENAI.treeToValue(tool, com.openai.models.responses.Tool.class)
                            .validate()
                            .asFunction();
                case "openai-legacy", "prompt" ->
                    OPENAI.treeToValue(tool, ChatCompletionCreateParams.Function.class)
                            .validate();
                default ->
                    OPENAI.treeToValue(tool, ChatCompletionTool.class)
                            .validate()
                            .asFunction();
            }
        }
        return answer.get("tools").size();
    }

    private static void readMessage(String dialect, JsonNode message) throws IOException {
        switch (dialect) {
            case "anthropic", "anthropic-strict" ->
                ANTHROPIC
                        .treeToValue(message, com.anthropic.models.messages.MessageParam.class)
                        .validate();
            case "responses", "responses-strict" ->
                OPENAI.treeToValue(message, ResponseInputItem.class).validate();
            // This SDK passes over fields that it does not know, so we look at what it kept.
            case "gemini", "gemini-openapi" ->
                assertThat(keys(OPENAI.readTree(
                                Content.fromJson(message.toString()).toJson())))
                        .isEqualTo(keys(message));
            default ->
                OPENAI.treeToValue(message, ChatCompletionMessageParam.class).validate();
        }
    }

    private static Set<String> keys(JsonNode json) {
        Set<String> keys = new TreeSet<>();
        json.properties().stream()
                .filter(field -> !field.getValue().isNull())
                .forEach(field -> keys.add(field.getKey()));
        json.forEach(child -> keys.addAll(keys(child)));
        return keys;
    }
}
