package dev.toolbridge.conformance.chat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.toolbridge.conformance.support.Checkout;
import dev.toolbridge.conformance.support.Run;
import dev.toolbridge.conformance.support.Sandbox;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The providers' npm SDKs, OpenAI's Agents SDK and Vercel's, over each kind of provider. The checks are in the script. */
@Tag("npm")
@EnabledOnOs(OS.LINUX)
class NpmSdksTest {
    @Test
    void everyCheckPasses() throws Exception {
        try (Stage stage =
                new Stage(config -> config.withObjectProperty("sessions").put("keepAlive", "10ms"))) {
            Stage.TYPES.forEach(type -> ReactiveModel.script(stage.provider(type), ReactiveModel::aboutTheTide));
            List<String> command = new ArrayList<>(List.of(
                    Checkout.NODE,
                    "--test-reporter=dot",
                    Checkout.script("sdks/checks.mjs"),
                    stage.bridge.url("").toString()));
            command.addAll(Stage.TYPES);

            Run run = new Sandbox(stage.bridge, Checkout.scratch()).run(Map.of(), command.toArray(String[]::new));

            assertThat(run.status()).as(run.out() + run.err()).isZero();
            assertThat(run.out()).as("a dot for each check").startsWith(".".repeat(20));
        }
    }
}
