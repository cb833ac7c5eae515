package dev.toolbridge.internal.netty.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In these files, ~ stands for a no-break space, ^ for a zero width space and ; for a line's end. */
class InvisibleCharactersTest {
    @TempDir
    Path folder;

    private Config load(String name, String text) throws IOException {
        String saved = text.replace('~', '\u00a0').replace('^', '\u200b').replace(';', '\n');
        return ConfigFile.load(Files.writeString(folder.resolve(name), saved), Map.of());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            c.yaml | mcpServers:;~~a:;    command: x                  | line 2 has a no-break space (U+00A0) at column 1
            c.yaml | mcpServers:;  a:;    command:~x                  | line 3 has a no-break space (U+00A0) at column 13
            c.yaml | mcpServers:;  a:;    command:~x;    args: [y]    | line 3 has a no-break space (U+00A0) at column 13
            c.yaml | mcpServers:;  a:;    command: x;    args:;    -~y | line 5 has a no-break space (U+00A0) at column 6
            c.yaml | mcpServers:;  a: {command: x, env: {KEY^: v}}    | line 2 has a zero width space (U+200B) at column 28
            c.yaml | mcpServers:;  a: {com^mand: x}                   | line 2 has a zero width space (U+200B) at column 10
            c.yaml | server:;  port: 80~                              | line 2 has a no-break space (U+00A0) at column 11
            c.json | {"a": "b~c",;~"mcpServers": {}}                  | line 2 has a no-break space (U+00A0) at column 1
            c.json | ^{}                                              | line 1 has a zero width space (U+200B) at column 1
            c.toml | [mcp_servers.a];command~= "x"                    | line 2 has a no-break space (U+00A0) at column 8
            """)
    void oneThatBreaksAFileOrChangesItsMeaningIsNamed(String name, String text, String advice) {
        assertThatThrownBy(() -> load(name, text))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining(advice);
    }

    @Test
    void oneInTextIsKeptAndIsNotBlamedForAnotherFault() throws IOException {
        assertThat(load("c.yaml", "#~note;tools:;  t: {description: Prix~5~€~}")
                        .tools()
                        .forName("t")
                        .shape()
                        .description())
                .isEqualTo("Prix\u00a05\u00a0€\u00a0");
        assertThatThrownBy(() -> load("c.json", "{\"a\": \"b~c\" \"d\"}")).hasMessageNotContaining("no-break");
    }
}
