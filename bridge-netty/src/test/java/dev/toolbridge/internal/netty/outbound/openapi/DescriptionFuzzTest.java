package dev.toolbridge.internal.netty.outbound.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.adapters.openapi.Description;
import dev.toolbridge.internal.adapters.openapi.DescriptionFiles;
import dev.toolbridge.internal.adapters.openapi.FixedParameters;
import dev.toolbridge.internal.adapters.openapi.Operation;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.schema.BrokenSchemaException;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.netty.config.Documents;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** No description breaks the reader or leads a request astray. {@code JAZZER_FUZZ=1} searches beyond the seeds. */
class DescriptionFuzzTest {
    private static final Description.Selection ALL = new Description.Selection(List.of(), List.of());
    private static final FixedParameters PRESETS =
            new FixedParameters(Map.of("Cookie", "s=1"), Map.of("key", "k"), List.of());
    private static final JsonNode VALUES = Json.parse("[\"aGk=\", \"/?#% \\u00e9\", [1, [2]], {\"k\": {\"l\": null}}]");
    private static final String SEED = """
            openapi: 3.0.3
            servers: [{url: '/{v}', variables: {v: {default: v1}}}]
            paths:
              /a/{id}.x?f=1:
                parameters: [{$ref: '#/c/id'}]
                get:
                  operationId: a/get
                  tags: [t]
                  parameters:
                    - {name: q, in: query, style: deepObject, explode: true, allowReserved: true, schema: {$ref: '#/c/N'}}
                    - {name: H, in: header, content: {application/json: {schema: {enum: [1], nullable: true}}}}
                    - {name: c, in: cookie, required: true}
                  responses: {200: {content: {a/b+json: {}}}}
                put: {requestBody: {required: true, content: {application/json: {schema: {$ref: '#/c/N'}}}}}
                post: {requestBody: {content: {multipart/form-data: {schema: {properties: {f: {format: binary}}}, encoding: {f: {contentType: a/b}}}}}}
                patch: {requestBody: {content: {application/x-www-form-urlencoded: {schema: {allOf: [{$ref: '#/c/N'}]}}}}}
                delete: {requestBody: {content: {text/plain: {}, image/*: {}}}}
            c:
              id: {name: id, in: path, style: matrix, schema: {type: array, items: [{minimum: 1, exclusiveMinimum: true}]}}
              N: {type: object, required: [n, r], properties: {r: {readOnly: true}, n: {$ref: '#/c/N', nullable: true}}}
            """;

    static Stream<byte[]> seeds() {
        byte[] yaml = SEED.getBytes(UTF_8);
        return Stream.of(
                yaml,
                Json.text(Documents.parse("seed", yaml))
                        .replace("3.0.3", "3.1.0")
                        .getBytes(UTF_8));
    }

    private static Description read(byte[] document) {
        return Description.read(
                new DescriptionFiles(URI.create("file:/d"), Documents.parse("description", document)), ALL, PRESETS);
    }

    @Test
    void theSeedsAreGoodDescriptions() {
        assertThat(seeds())
                .allSatisfy(seed -> assertThat(read(seed).operations()).hasSize(5));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void everyOperationMakesWellFormedRequests(byte[] document) {
        Description description;
        try {
            description = read(document);
        } catch (IllegalArgumentException refusal) {
            assertThat(refusal.getMessage()).matches("(?s)(description: |this is |its \\$ref ).*");
            return;
        }
        for (Operation operation : description.operations()) {
            try {
                new SchemaCompiler().compile(operation.tool().inputSchema());
            } catch (BrokenSchemaException leftOut) {
                continue;
            }
            VALUES.forEach(value -> checkRequest(operation, value));
        }
    }

    private static void checkRequest(Operation operation, JsonNode value) {
        ObjectNode arguments = Json.object();
        operation.tool().inputSchema().path("properties").propertyNames().forEach(name -> arguments.set(name, value));
        try {
            Operation.Request request = operation.request(arguments);
            URI url = URI.create("http://a.test" + request.target());
            assertThat(url).hasAuthority("a.test").hasNoFragment();
            // Netty refuses a malformed header.
            request.headers().forEach(new DefaultHttpHeaders()::set);
        } catch (CallException refusal) {
            assertThat(refusal.kind()).isEqualTo(CallException.Kind.INVALID_ARGUMENTS);
        }
    }
}
