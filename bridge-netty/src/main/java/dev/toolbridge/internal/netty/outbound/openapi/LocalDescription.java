package dev.toolbridge.internal.netty.outbound.openapi;

import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.netty.config.Documents;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A description in a file. Its parts are files under its own folder or the config's. */
final class LocalDescription implements DescriptionLocation {
    private final Loop loop;
    private final Path description;
    private final List<Path> folders;

    LocalDescription(Loop loop, Path description, Path configFolder) {
        this.loop = loop;
        this.description = description;
        this.folders = List.of(
                description.resolveSibling("").normalize(),
                configFolder.toAbsolutePath().normalize());
    }

    @Override
    public CompletableFuture<byte[]> description() {
        return loop.offload(() -> Documents.bytes(description));
    }

    @Override
    public CompletableFuture<byte[]> part(URI location, int room) {
        return loop.offload(() -> {
            try (InputStream in = Files.newInputStream(permitted(location))) {
                return in.readNBytes(room + 1);
            } catch (AccessDeniedException e) {
                throw new IllegalArgumentException("permission denied");
            } catch (IOException e) {
                throw new IllegalArgumentException("it cannot be read: " + e.getMessage());
            }
        });
    }

    private Path permitted(URI location) throws IOException {
        if (!"file".equalsIgnoreCase(location.getScheme())) {
            throw new IllegalArgumentException("a description in a file may refer only to files");
        }
        // By its name first, so that nothing outside is so much as looked for.
        Path file = Path.of(location).normalize();
        if (folders.stream().noneMatch(file::startsWith)) {
            throw new IllegalArgumentException("it is outside the folders of the description and the config");
        }
        if (!Files.isRegularFile(file)) {
            throw new IllegalArgumentException("there is no such file");
        }
        Path real = file.toRealPath();
        for (Path folder : folders) {
            if (real.startsWith(folder.toRealPath())) {
                return real;
            }
        }
        throw new IllegalArgumentException("it is a link out of the folders of the description and the config");
    }
}
