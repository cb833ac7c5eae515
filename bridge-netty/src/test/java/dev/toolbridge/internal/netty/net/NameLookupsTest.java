package dev.toolbridge.internal.netty.net;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class NameLookupsTest {
    @AutoClose
    private final NettyLoop loop = new NettyLoop();

    @Test
    void lookupsThatHangHoldUpNeitherWorkersNorOtherNames() {
        CompletableFuture<Boolean> resolverIsBack = new CompletableFuture<>();
        List<String> asked = new CopyOnWriteArrayList<>();
        NameLookups names = new NameLookups(loop, host -> {
            asked.add(host);
            if (host.equals("hangs") && resolverIsBack.join()) {
                throw new UnknownHostException(host);
            }
            return new InetAddress[] {InetAddress.getLoopbackAddress()};
        });
        List<CompletableFuture<List<InetAddress>>> hanging = loop.await(() -> completedFuture(
                Stream.generate(() -> names.lookUp("hangs")).limit(100).toList()));

        assertThat(loop.await(() -> names.lookUp("answers"))).hasSize(1);
        assertThat(loop.await(() -> loop.offload(() -> "free"))).isEqualTo("free");

        resolverIsBack.complete(true);
        hanging.forEach(lookup -> assertThatThrownBy(lookup::join).hasCauseInstanceOf(UnknownHostException.class));
        assertThat(asked).containsOnlyOnce("hangs");
    }
}
