package dev.toolbridge.internal.netty.inbound.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.toolbridge.internal.core.access.Principal;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.store.StoredJson;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever Redis holds under a session's key is no session, or one that is stored again as it was read. */
class SessionRecordFuzzTest {
    private static final byte[] RECORD = """
            {"version":1,"serial":2,"principal":"key:a","credential":"c","source":"s","filters":[["a*"]],"toolSearch":true,
             "revision":"2025-11-25","capabilities":{"roots":{}},"logLevel":"info","resources":["a://r"],"listener":"l"}""".getBytes(UTF_8);

    static Stream<byte[]> seeds() {
        return Stream.of(RECORD, SessionRecord.tombstone());
    }

    private static SessionRecord read(byte[] entry) {
        return SessionRecord.fromJson(
                StoredJson.read(entry, SessionRecord.FORMAT_VERSION), Principal.ANONYMOUS.grants());
    }

    @Test
    void theSeedIsASession() {
        assertThat(read(RECORD).serial()).isEqualTo(2);
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "90s")
    void anyEntry(byte[] entry) {
        SessionRecord record = read(entry);
        if (record != null) {
            assertThat(read(Json.bytes(record.toJson()))).isEqualTo(record);
        }
    }
}
