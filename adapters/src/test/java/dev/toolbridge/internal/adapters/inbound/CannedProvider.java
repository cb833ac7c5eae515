package dev.toolbridge.internal.adapters.inbound;

import static dev.toolbridge.internal.core.pipeline.TestTools.json;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.toolbridge.internal.adapters.models.ModelApis;
import dev.toolbridge.internal.adapters.models.RequestWriter;
import dev.toolbridge.internal.adapters.provider.ProviderApi;
import dev.toolbridge.internal.core.call.CallContext;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.chat.EventSink;
import dev.toolbridge.internal.core.chat.ListedModel;
import dev.toolbridge.internal.core.chat.Model;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.ModelTurn;
import dev.toolbridge.internal.core.chat.request.ChatRequest;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.toolloop.ModelSession;
import dev.toolbridge.internal.core.toolloop.Provider;
import dev.toolbridge.internal.core.toolloop.RequestNotes;
import dev.toolbridge.internal.core.toolloop.Round;
import dev.toolbridge.internal.core.toolloop.Toolset;
import dev.toolbridge.internal.core.turn.ToolFormat;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import tools.jackson.databind.JsonNode;

/** Writes each request as a real provider would be sent it. Its model thinks, and calls {@code look} and {@code f}. */
record CannedProvider(String type, UnaryOperator<JsonNode> tamper) implements Provider {
    private static final JsonNode REPLIES = json("""
            {'openai':{'choices':[{'finish_reason':'tool_calls','message':{'role':'assistant','content':'So.','reasoning_content':'Hm.','tool_calls':[
               {'id':'a','type':'function','function':{'name':'look','arguments':'{}'}},{'id':'b','type':'function','function':{'name':'f','arguments':'{}'}}]}}]},
             'responses':{'id':'resp_1','status':'completed','output':[{'type':'reasoning','id':'rs_1','summary':[],'encrypted_content':'s'},
               {'type':'function_call','call_id':'a','name':'look','arguments':'{}'},{'type':'function_call','call_id':'b','name':'f','arguments':'{}'}]},
             'anthropic':{'role':'assistant','stop_reason':'tool_use','content':[{'type':'thinking','thinking':'Hm.','signature':'s'},{'type':'text','text':'So.'},
               {'type':'tool_use','id':'a','name':'look','input':{}},{'type':'tool_use','id':'b','name':'f','input':{}}]},
             'gemini':{'candidates':[{'finishReason':'STOP','content':{'role':'model','parts':[{'text':'So.'},
               {'functionCall':{'name':'look','args':{}},'thoughtSignature':'s'},{'functionCall':{'name':'f','args':{}}}]}}]}}""");

    private ProviderApi api() {
        return ModelApis.provider(type, URI.create("http://127.0.0.1/v1"));
    }

    @Override
    public String format() {
        return api().format();
    }

    @Override
    public int maxTools() {
        return api().maxTools();
    }

    @Override
    public ToolFormat toolFormat(Model model, boolean strict) {
        return RequestWriter.toolDialect(api(), model, strict);
    }

    @Override
    public ModelSession open(ChatRequest request, Model model, Toolset tools, RequestNotes notes) {
        RequestWriter writer = new RequestWriter(request, model, api(), Map.of(), tools, notes);
        return new ModelSession() {
            @Override
            public long toolTokens() {
                return writer.toolTokens();
            }

            @Override
            public CompletableFuture<ModelTurn> ask(Round round, EventSink events, CallContext context) {
                RequestWriter.WrittenRequest written = writer.write(round, request.stream());
                Json.bytes(written.body());
                return completedFuture(writer.reader(round, written, events)
                        .whole(tamper.apply(REPLIES.get(type).deepCopy())));
            }

            @Override
            public Correction diagnose(Round round, ModelException refusal) {
                return writer.diagnose(round, request.stream(), refusal);
            }

            @Override
            public CompletableFuture<OptionalLong> countTokens(Round round, CallContext context) {
                return completedFuture(OptionalLong.empty());
            }
        };
    }

    @Override
    public CompletableFuture<List<ListedModel>> listModels(CallContext context) {
        return completedFuture(List.of());
    }

    @Override
    public CompletableFuture<JsonNode> send(String method, String target, CallContext context) {
        return completedFuture(Json.object());
    }
}
