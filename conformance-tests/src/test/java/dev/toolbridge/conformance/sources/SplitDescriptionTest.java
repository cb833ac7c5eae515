package dev.toolbridge.conformance.sources;

import static dev.toolbridge.conformance.support.Jsons.json;
import static dev.toolbridge.conformance.support.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.TestBridge;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.node.ObjectNode;

/** OpenAPI descriptions in several files, on disk and on a stub. */
class SplitDescriptionTest {
    private static final String DOWN = "down";

    private final Map<String, String> documents = new ConcurrentHashMap<>();

    @AutoClose
    private final StubServer site = new StubServer().on("/", request -> {
        String document = documents.getOrDefault(request.target(), "");
        int status = document.isEmpty() ? 404 : document.equals(DOWN) ? 503 : 200;
        request.reply(request.header("X-Key") == null ? 401 : status, document);
    });

    @TempDir
    private Path elsewhere;

    /** A description with a path for each pair of a name and a reference. */
    private static String referringTo(String... namesAndReferences) {
        ObjectNode description =
                json("{'openapi':'3.1.0','servers':[{'url':'http://127.0.0.1:1'}],'paths':{'/ok':{'get':{}}}}");
        for (int i = 0; i < namesAndReferences.length; i += 2) {
            description
                    .withObjectProperty("paths")
                    .putObject("/" + namesAndReferences[i])
                    .put("$ref", namesAndReferences[i + 1]);
        }
        return description.toString();
    }

    private static Path write(Path file, String text) throws IOException {
        Files.createDirectories(file.getParent());
        return Files.writeString(file, text);
    }

    @Test
    void aFileMayReferToFilesUnderItsFolderOrTheConfigs() throws IOException {
        Path config = Checkout.configFile(json("{'openapi':{'p':{'spec':'api/main.json'}}}"));
        Path api = config.resolveSibling("api");
        Path outside = write(elsewhere.resolve("outside.yaml"), "get: {}");
        write(api.resolve("paths/pets {id}.yaml"), "{get: {parameters: [$ref: ../../common.yaml#/limit]}}");
        write(config.resolveSibling("common.yaml"), "limit: {name: limit, in: query}");
        write(api.resolve("bad.yaml"), "get: [");
        write(api.resolve("huge.yaml"), "#".repeat(33 << 20));
        Files.createSymbolicLink(api.resolve("link.yaml"), outside);
        write(
                api.resolve("main.json"),
                referringTo(
                        "huge",
                        "huge.yaml",
                        "pets",
                        "./paths/pets {id}.yaml",
                        "gone",
                        "gone.yaml",
                        "bad",
                        "bad.yaml",
                        "link",
                        "link.yaml",
                        "up",
                        api.relativize(outside).toString().replace(".", "%2E"),
                        "web",
                        site.url("/a.yaml?key=secret")));

        Run run = Run.toolbridge("check", "--config", config.toString());

        assertThat(run.out())
                .contains(
                        "p: ready, 2 tools",
                        "p__get_pets",
                        "/huge: LEFT OUT: it needs huge.yaml: a description's parts may hold only 32 MiB",
                        "/gone: LEFT OUT: it needs gone.yaml: there is no such file",
                        "/bad: LEFT OUT: it needs bad.yaml: ",
                        "link.yaml: it is a link out of the folders",
                        "outside.yaml: it is outside the folders",
                        "/a.yaml: a description in a file may refer only to files",
                        "problems: 6");
        assertThat(run.status()).isEqualTo(1);
        assertThat(site.requests()).isEmpty();
    }

    @Test
    void thePartsAreCounted() throws IOException {
        Path config = Checkout.configFile(json("{'openapi':{'p':{'spec':'main.json'}}}"));
        String[] references = new String[2 * 5_001];
        Arrays.setAll(references, index -> index / 2 + ".yaml");
        write(config.resolveSibling("main.json"), referringTo(references));

        assertThat(Run.toolbridge("check", "--config", config.toString()).out())
                .contains("4999.yaml: there is no such file", "5000.yaml: a description may have only 5000 parts");
    }

    @Test
    void aDownloadMayReferToItsOwnSiteAndItsPartsAreRefreshed() throws IOException {
        Path file = write(elsewhere.resolve("local.yaml"), "get: {}");
        documents.put(
                "/api/main.json",
                referringTo(
                        "a",
                        "paths/a.yaml",
                        "late",
                        "/late.yaml",
                        "file",
                        file.toUri().toString()));
        documents.put("/api/paths/a.yaml", "get: {$ref: ../get.yaml}");
        documents.put("/api/get.yaml", "operationId: first");
        try (TestBridge bridge = TestBridge.serve(json(
                "{'openapi':{'p':{'spec':$,'baseUrl':$,'headers':{'X-Key':'k'},'prefix':'','refresh':'50ms'}}}",
                site.url("/api/main.json"),
                site.url("")))) {
            assertThat(bridge.toolNames()).containsExactlyInAnyOrder("get_ok", "first");
            soon().untilAsserted(() -> assertThat(bridge.log())
                    .contains(
                            "late.yaml: the site answered HTTP 404",
                            "local.yaml: a downloaded description may refer only to its own site"));

            documents.put("/api/get.yaml", DOWN);
            soon().untilAsserted(() ->
                    assertThat(bridge.log()).containsPattern("cannot load its tools: /api/get.yaml: .* 503"));
            assertThat(bridge.toolNames()).contains("first");

            documents.put("/api/get.yaml", "operationId: second");
            documents.put("/late.yaml", "put: {}");
            soon().untilAsserted(() ->
                    assertThat(bridge.toolNames()).containsExactlyInAnyOrder("get_ok", "second", "put_late"));
        }
    }
}
