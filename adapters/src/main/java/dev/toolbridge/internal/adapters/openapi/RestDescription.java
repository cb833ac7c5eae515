package dev.toolbridge.internal.adapters.openapi;

import dev.toolbridge.internal.core.catalog.Catalog;
import dev.toolbridge.internal.core.catalog.CatalogTool;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.Tool;
import tools.jackson.databind.node.ObjectNode;

/** A catalog as an OpenAPI 3.1 description, with an operation for each tool. */
public final class RestDescription {

    private static final String FIXED_PARTS = """
            {"openapi": "3.1.0", "info": {}, "servers": [], "paths": {},
             "components": {
               "responses": {"Failure": {
                 "description": "The call was refused or failed; the status and the message say why.",
                 "content": {"application/json": {"schema": {
                   "type": "object", "required": ["error"],
                   "properties": {"error": {
                     "type": "object", "required": ["message"], "properties": {"message": {"type": "string"}}}}}}}}},
               "schemas": {}}}""";

    private final ObjectNode document = (ObjectNode) Json.parse(FIXED_PARTS);
    private final ObjectNode schemas = Json.objectAt(document.path("components"), "schemas");

    private RestDescription() {}

    /**
     * What a description says beside its tools.
     *
     * @param basePath what stands before the routes; may be empty
     */
    public record Service(String title, String version, String basePath, boolean needsKey) {}

    /** The description as UTF-8, made once for each catalog and not to be changed. It belongs off the loop. */
    public static byte[] of(Catalog catalog, Service service) {
        return catalog.rendering(service, byte[].class, unused -> {
            RestDescription description = new RestDescription();
            ObjectNode document = description.document;
            document.putObject("info").put("title", service.title()).put("version", service.version());
            document.putArray("servers")
                    .addObject()
                    .put("url", service.basePath().isEmpty() ? "/" : service.basePath());
            if (service.needsKey()) {
                document.putArray("security").addObject().putArray("key");
                document.withObject("/components/securitySchemes/key")
                        .put("type", "http")
                        .put("scheme", "bearer");
            }
            catalog.toolsToList().forEach(description::add);
            return Json.bytes(document);
        });
    }

    /** Clients such as Open WebUI hand the operation's id to a model as a function's name, so it is the portable one. */
    private void add(CatalogTool tool) {
        String name = tool.portableName();
        Tool definition = tool.shown();
        ObjectNode operation = Json.objectAt(document, "paths")
                .putObject("/v1/tools/" + name)
                .putObject("post")
                .put("operationId", name)
                .put("summary", definition.extras().path("title").stringValue(tool.name()));
        if (definition.description() != null) {
            operation.put("description", definition.description());
        }
        operation.putArray("tags").add(tool.mount().name());
        operation
                .putObject("requestBody")
                .put("required", true)
                .set(
                        "content",
                        content(InlinedSchema.of(definition.inputSchema(), name + ".input.", schemas)
                                .put("type", "object")));
        ObjectNode output = definition.outputSchema();
        ObjectNode responses = operation.putObject("responses");
        responses
                .putObject("200")
                .put("description", "The tool's result.")
                .set(
                        "content",
                        content(output == null ? Json.object() : InlinedSchema.of(output, name + ".output.", schemas)));
        responses.putObject("default").put("$ref", "#/components/responses/Failure");
    }

    private static ObjectNode content(ObjectNode schema) {
        return Json.object().set("application/json", Json.object().set("schema", schema));
    }
}
