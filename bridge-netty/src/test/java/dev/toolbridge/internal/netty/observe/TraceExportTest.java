package dev.toolbridge.internal.netty.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.netty.config.ConfigFile;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TraceExportTest {
    private static final String ENDPOINT = "OTEL_EXPORTER_OTLP_ENDPOINT";

    private static TraceExport export(String config, Map<String, String> environment) {
        return TraceExport.of(
                ConfigFile.read("test", Json.parse(config.replace('\'', '"')), Map.of())
                        .telemetry()
                        .tracing(),
                environment);
    }

    @ParameterizedTest
    @CsvSource({
        "OTEL_EXPORTER_OTLP_ENDPOINT, http://c.example:4318, http://c.example:4318/v1/traces",
        "OTEL_EXPORTER_OTLP_ENDPOINT, https://c.example/otlp/, https://c.example/otlp/v1/traces",
        "OTEL_EXPORTER_OTLP_ENDPOINT, https://c.example/v1/traces, https://c.example/v1/traces",
        "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT, https://c.example/in, https://c.example/in"
    })
    void aVariableAloneTurnsItOn(String variable, String value, String url) {
        assertThat(export("{}", Map.of(variable, value)).url()).hasToString(url);
    }

    @ParameterizedTest
    @CsvSource({
        "OTEL_SDK_DISABLED, TRUE",
        "OTEL_TRACES_EXPORTER, none",
        "OTEL_EXPORTER_OTLP_PROTOCOL, grpc",
        "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT, collector:4318",
        "OTEL_EXPORTER_OTLP_HEADERS, 100%"
    })
    void aVariableThatForbidsItOrIsUnusableTurnsItOff(String variable, String value) {
        assertThat(export("{}", Map.of(ENDPOINT, "http://c.example", variable, value)))
                .isNull();
    }

    @Test
    void theConfigComesFirst() {
        Map<String, String> environment = Map.of(
                ENDPOINT,
                "http://c.example",
                "OTEL_SERVICE_NAME",
                "theirs",
                "OTEL_EXPORTER_OTLP_HEADERS",
                "authorization=Basic%20a+b==",
                "OTEL_TRACES_SAMPLER",
                "parentbased_traceidratio",
                "OTEL_TRACES_SAMPLER_ARG",
                "0.25");
        TraceExport theirs = export("{}", environment);
        TraceExport ours = export(
                "{'tracing':{'endpoint':'http://d.example','serviceName':'ours','sampleRatio':0.5}}", environment);

        assertThat(theirs.headers()).containsEntry("Authorization", "Basic a+b==");
        assertThat(theirs.sampleRatio()).isEqualTo(0.25);
        assertThat(ours.url()).hasToString("http://d.example/v1/traces");
        assertThat(ours.resource()).containsEntry("service.name", "ours");
        assertThat(ours.sampleRatio()).isEqualTo(0.5);
        assertThat(ours.headers()).isEmpty();
        assertThat(export("{'tracing':false}", environment)).isNull();
        assertThat(export("{}", Map.of())).isNull();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "{'tracing':{'sampleRatio':25}} | tracing.sampleRatio: must be a number from 0 to 1",
                "{'tracing':{'endpiont':'x'}} | did you mean",
                "{'tracing':{'endpoint':'ws://c.example'}} | tracing.endpoint",
                "{'audit':{'file':'no/such/folder/audit.jsonl'}} | does not exist",
                "{'audit':{'file':'.'}} | is a folder"
            })
    void aBadSectionIsRefused(String config, String message) {
        assertThatThrownBy(() -> export(config, Map.of())).hasMessageContaining(message);
    }
}
