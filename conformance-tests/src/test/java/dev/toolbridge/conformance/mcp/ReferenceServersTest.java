package dev.toolbridge.conformance.mcp;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.json.JsonMapper;
import com.openai.core.ObjectMappers;
import com.openai.models.chat.completions.ChatCompletionCreateParams;
import com.openai.models.chat.completions.ChatCompletionMessage;
import com.openai.models.chat.completions.ChatCompletionMessageFunctionToolCall;
import com.openai.models.chat.completions.ChatCompletionMessageParam;
import com.openai.models.chat.completions.ChatCompletionTool;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import dev.toolbridge.conformance.support.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The npm reference servers, reached with the official OpenAI types and by hosts with roots. */
@Tag("npm")
class ReferenceServersTest {
    private static final JsonMapper OPENAI = ObjectMappers.jsonMapper();
    private static final Path FOLDER = Checkout.scratch();

    @AutoClose
    private static final TestBridge bridge = TestBridge.serve(json(
            "{'mcpServers':{'everything':{'command':$,'args':[$]},'files':$,'own_files':$}}",
            Checkout.NODE,
            Checkout.npmCommand("mcp-server-everything"),
            filesystem(),
            filesystem().put("isolation", "session")));

    private static ObjectNode filesystem() {
        return json(
                "{'command':$,'args':[$,'.'],'cwd':$}",
                Checkout.NODE,
                Checkout.npmCommand("mcp-server-filesystem"),
                FOLDER.toString());
    }

    private static ChatCompletionMessageFunctionToolCall call(String id, String name, JsonNode arguments) {
        return ChatCompletionMessageFunctionToolCall.builder()
                .id(id)
                .function(ChatCompletionMessageFunctionToolCall.Function.builder()
                        .name(name)
                        .arguments(arguments.toString())
                        .build())
                .build();
    }

    @Test
    void aTurnInOpenAisTypesReachesBothServersAndFitsTheNextRequest() throws IOException {
        Path note = Files.writeString(FOLDER.resolve("note.txt"), "Zoë 世界");
        ChatCompletionCreateParams.Builder next =
                ChatCompletionCreateParams.builder().model("any");
        for (JsonNode tool : bridge.get("/v1/tools").json().path("tools")) {
            next.addTool(
                    OPENAI.readValue(tool.toString(), ChatCompletionTool.class).validate());
        }
        ChatCompletionMessage turn = ChatCompletionMessage.builder()
                .content(Optional.empty())
                .refusal(Optional.empty())
                .addToolCall(call("call_sum", "everything__get-sum", json("{'a':2,'b':40}")))
                .addToolCall(call("call_read", "files__read_text_file", json("{'path':$}", note.toString())))
                .addToolCall(call("call_bad", "everything__get-sum", json("{'a':'two'}")))
                .build();

        next.addMessage(turn);
        for (JsonNode message : bridge.post("/v1/tool-calls", OPENAI.writeValueAsString(turn))
                .json()
                .path("messages")) {
            next.addMessage(OPENAI.readValue(message.toString(), ChatCompletionMessageParam.class)
                    .validate());
        }

        ChatCompletionCreateParams request = next.build();
        assertThat(request.tools().orElseThrow()).hasSizeGreaterThan(30);
        assertThat(request.messages().stream()
                        .skip(1)
                        .map(ChatCompletionMessageParam::asTool)
                        .map(tool -> tool.toolCallId() + " " + tool.content().asText()))
                .satisfiesExactly(
                        text -> assertThat(text).startsWith("call_sum").contains("42"),
                        text -> assertThat(text).startsWith("call_read").contains("Zoë 世界"),
                        text -> assertThat(text).startsWith("call_bad Error:"));
    }

    @Test
    void aToolThatRunsOnlyAsATaskAsksItsQuestionAndAnswers() {
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP).initialized()) {
            int id = host.startCall("everything__simulate-research-query", json("{'topic':'python','ambiguous':true}"));
            host.send(json(
                    "{'jsonrpc':'2.0','id':$,'result':{'action':'accept','content':{'interpretation':'snake'}}}",
                    host.take("elicitation/create").get("id")));
            assertThat(Host.text(host.answerTo(id))).contains("python (snake)");
        }
    }

    @Test
    void aHostsRootsChangeOnlyItsOwnFilesystemServer() {
        Path mine = Checkout.scratch();
        try (Host host = Host.connect(bridge.url(""), Host.Transport.HTTP).initialized()) {
            host.startCall("own_files__list_allowed_directories", json("{}"));
            host.send(json(
                    "{'jsonrpc':'2.0','id':$,'result':{'roots':[{'uri':$}]}}",
                    host.take("roots/list").get("id"),
                    mine.toUri()));

            Waiting.soon()
                    .until(() -> Host.text(host.call("own_files__list_allowed_directories", json("{}")))
                            .contains(mine.toString()));
            assertThat(Host.text(host.call("files__list_allowed_directories", json("{}"))))
                    .contains(FOLDER.toString())
                    .doesNotContain(mine.toString());
            assertThat(bridge.call("own_files__list_allowed_directories", "{}")).doesNotContain(mine.toString());
        }
    }

    @ParameterizedTest
    @CsvSource({"streamableHttp, /mcp", "sse, /sse"})
    void theEverythingServerIsReachedOverHttp(String mode, String path) throws IOException {
        int port;
        try (StubServer free = new StubServer()) {
            port = free.port();
        }
        ProcessBuilder command = new ProcessBuilder(Checkout.NODE, Checkout.npmCommand("mcp-server-everything"), mode)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD);
        command.environment().put("PORT", String.valueOf(port));
        Process server = command.start();
        try (TestBridge remote =
                TestBridge.serve(json("{'mcpServers':{'e':{'url':$}}}", "http://localhost:" + port + path))) {
            Waiting.soon().until(() -> remote.toolNames().contains("e__echo"));
            assertThat(remote.call("e__echo", json("{'message':'hello'}"))).contains("hello");
        } finally {
            server.destroy();
        }
    }
}
