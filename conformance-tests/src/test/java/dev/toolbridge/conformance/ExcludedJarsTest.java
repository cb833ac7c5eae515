package dev.toolbridge.conformance;

import static dev.toolbridge.conformance.support.Jsons.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.Toolbridge;
import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Host;
import dev.toolbridge.conformance.support.ScriptedServer;
import dev.toolbridge.conformance.support.StubServer;
import dev.toolbridge.conformance.support.UrlPrinter;
import dev.toolbridge.conformance.support.Web;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** An embedded bridge works without the jars that docs/embedding.md says can be excluded. */
class ExcludedJarsTest {
    static final class Program {
        public static void main(String[] arguments) throws IOException {
            try (Toolbridge bridge = Toolbridge.builder()
                    .config(Path.of(arguments[0]))
                    .port(0)
                    .function("greet", "Greets.", "{\"type\":\"object\",\"required\":[\"who\"]}", call -> "Hello")
                    .start()) {
                System.out.println(bridge.uri());
                System.in.readAllBytes();
            }
        }

        private Program() {}
    }

    private static List<String> excludableGroups() throws IOException {
        String manual = Files.readString(Checkout.ROOT.resolve("docs/embedding.md"));
        return manual.substring(manual.indexOf("| Groups |"))
                .lines()
                .takeWhile(row -> !row.isEmpty())
                .flatMap(row -> Pattern.compile("`(.+?)`")
                        .matcher(row.split("\\|", -1)[1])
                        .results())
                .map(group -> group.group(1))
                .toList();
    }

    @Test
    void everyKindOfSourceIsCalledWithoutThem() throws IOException {
        List<String> classPath =
                new ArrayList<>(List.of(System.getProperty("java.class.path").split(File.pathSeparator)));
        assertThat(excludableGroups()).isNotEmpty().allSatisfy(group -> {
            String folder = ("." + group + ".").replace('.', File.separatorChar);
            assertThat(classPath.removeIf(jar -> jar.contains(folder)))
                    .as(group)
                    .isTrue();
        });
        try (StubServer web = new StubServer().on("/", request -> request.reply(200, "{\"tide\":\"high\"}"))) {
            Path config = Checkout.configFile(json(
                    "{'mcpServers':{'s':$},'functions':[{'name':'tide','http':{'url':$}}],'keys':{'k':{'key':'k','requestsPerMinute':99}},'audit':true}",
                    ScriptedServer.config(),
                    web.url("/")));
            try (UrlPrinter program = UrlPrinter.start(
                            Checkout.JAVA,
                            "-XX:+UseSerialGC",
                            "-XX:TieredStopAtLevel=1",
                            "-Dslf4j.provider=org.slf4j.helpers.NOP_FallbackServiceProvider",
                            "-cp",
                            String.join(File.pathSeparator, classPath),
                            Program.class.getName(),
                            config.toString());
                    Host host = Host.connect(URI.create(program.url()), Host.Transport.WEBSOCKET, "x-api-key", "k")
                            .initialized()) {
                assertThat(Host.text(host.call("greet", json("{}")))).contains("who", "required");
                assertThat(Host.text(host.call("greet", json("{'who':'you'}")))).isEqualTo("Hello");
                assertThat(Host.text(host.call("s__big", json("{'size':3}")))).isEqualTo("xxx");
                assertThat(Web.send("POST", URI.create(program.url() + "/v1/tools/tide"), "{}", "x-api-key", "k")
                                .body())
                        .contains("high");
                assertThat(Web.send("GET", URI.create(program.url() + "/health"), null, "x-api-key", "k")
                                .status())
                        .isEqualTo(200);
            }
        }
    }
}
