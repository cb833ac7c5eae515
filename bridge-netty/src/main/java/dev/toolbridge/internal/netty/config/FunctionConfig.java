package dev.toolbridge.internal.netty.config;

import dev.toolbridge.internal.adapters.api.DefinitionReader;
import dev.toolbridge.internal.core.call.BadRequestException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import dev.toolbridge.internal.netty.outbound.http.HttpBinding;
import dev.toolbridge.internal.netty.outbound.http.UrlTemplate;
import io.netty.handler.codec.http.HttpMethod;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** An entry of {@code functions}: a tool definition bound to an HTTP endpoint. */
public record FunctionConfig(
        Tool tool,
        HttpBinding http,
        Map<String, String> forwardHeaders,
        @Nullable OAuthConfig oauth) {
    static List<FunctionConfig> readAll(Setting functions) {
        Map<String, FunctionConfig> byName = new LinkedHashMap<>();
        for (Setting entry : functions.elements()) {
            FunctionConfig function = read(entry);
            if (byName.putIfAbsent(function.tool().name(), function) != null) {
                throw entry.invalid(
                        "another function is already named \"" + function.tool().name() + "\"; rename one");
            }
        }
        return List.copyOf(byName.values());
    }

    private static FunctionConfig read(Setting entry) {
        Setting http = entry.get("http");
        if (!http.isPresent()) {
            throw http.invalid(
                    "is missing; say where the function runs, as in {\"url\": \"https://shop.example/orders\"}");
        }
        Tool tool;
        try {
            tool = DefinitionReader.read(Json.without(entry.json(), "http"));
        } catch (BadRequestException e) {
            throw entry.invalid(String.valueOf(e.getMessage()));
        }
        http.only("url", "method", "headers", "forwardHeaders", "body", "caFile", "oauth");
        HttpMethod method =
                HttpMethod.valueOf(http.get("method").choice("POST", "GET", "HEAD", "PUT", "PATCH", "DELETE"));
        boolean sendsToolCall =
                http.get("body").choice("arguments", "tool_call").equals("tool_call");
        if (sendsToolCall && !HttpBinding.hasBody(method)) {
            throw http.get("body").invalid("a tool call travels in the body, so the method must be POST, PUT or PATCH");
        }
        return new FunctionConfig(
                hinted(tool, method),
                new HttpBinding(
                        template(http.get("url"), tool),
                        method,
                        http.get("headers").headers(),
                        sendsToolCall,
                        http.get("caFile").certificates()),
                ForwardedHeaders.read(http),
                OAuthConfig.readIfWritten(http));
    }

    /** A definition that says whether it only reads, or can be repeated, knows better than its method. */
    private static Tool hinted(Tool tool, HttpMethod method) {
        ObjectNode own = Json.objectAt(tool.extras(), "annotations");
        boolean reads = method.equals(HttpMethod.GET) || method.equals(HttpMethod.HEAD);
        boolean repeatable = method.equals(HttpMethod.PUT) || method.equals(HttpMethod.DELETE);
        if (!(reads || repeatable) || own.has("idempotentHint") || (reads && own.has("readOnlyHint"))) {
            return tool;
        }
        ObjectNode annotations = Json.copy(own).put(reads ? "readOnlyHint" : "idempotentHint", true);
        return new Tool(
                tool.name(),
                tool.description(),
                tool.inputSchema(),
                tool.outputSchema(),
                Json.copy(tool.extras()).set("annotations", annotations));
    }

    private static UrlTemplate template(Setting url, Tool tool) {
        String text = url.text().strip();
        UrlTemplate template;
        try {
            template = UrlTemplate.parse(text);
        } catch (IllegalArgumentException e) {
            throw url.invalid("is not a usable URL: " + e.getMessage());
        }
        JsonNode declared = tool.inputSchema().path("properties");
        boolean listsAll = Stream.of("allOf", "anyOf", "oneOf", "$ref").noneMatch(tool.inputSchema()::has);
        for (String variable : template.variables()) {
            if (listsAll && !declared.isEmpty() && !declared.has(variable)) {
                throw url.invalid("{" + variable + "} is not a parameter of " + tool.name() + "; those are "
                        + declared.propertyNames());
            }
        }
        return template;
    }
}
