package dev.toolbridge.internal.netty.outbound.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.call.Futures;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.SavedText;
import dev.toolbridge.internal.netty.net.NettyLoop;
import dev.toolbridge.internal.netty.net.OwnerOnly;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * The file that holds one server's {@link Login}. Called on the loop, and does its work off it.
 *
 * <p>It is replaced by a rename, so reading takes no lock. Changing it does: a refresh token may be good for one use
 * only, and several bridges may share the file.
 */
final class TokenFile implements LoginStorage {
    private static final Duration LOCK_TIMEOUT = Duration.ofSeconds(20);
    private static final Duration LOCK_POLL = Duration.ofMillis(50);
    private static final int MAX_BYTES = 2 * 1024 * 1024;
    /** A lock belongs to the whole process, which loses it if a second channel on the file is closed. */
    private static final Set<Path> LOCKED_HERE = ConcurrentHashMap.newKeySet();

    private final Loop loop;
    private final Path path;
    private final String server;

    TokenFile(NettyLoop loop, ProtectedServer server) {
        this.loop = loop;
        this.path = server.tokenFile(loop.environment());
        this.server = server.canonicalUri();
    }

    Path path() {
        return path;
    }

    @Override
    public CompletableFuture<Optional<Login>> read() {
        return loop.offload(() -> {
            try {
                if (!Files.readAttributes(path, BasicFileAttributes.class).isRegularFile()
                        || Files.size(path) > MAX_BYTES) {
                    throw problem("is not a token file");
                }
                byte[] content = Files.readAllBytes(path);
                return content.length == 0 ? Optional.empty() : Optional.of(parse(content));
            } catch (NoSuchFileException e) {
                return Optional.empty();
            } catch (IOException e) {
                throw problem("cannot be read: " + reason(e));
            }
        });
    }

    private Login parse(byte[] content) throws IOException {
        Login login;
        try {
            JsonNode json = Json.parse(SavedText.decode(content));
            long version = json.path("version").longValue(0);
            if (version > Login.VERSION) {
                throw problem("is of version " + version + "; upgrade Toolbridge to read it");
            }
            if (version != Login.VERSION) {
                throw new IllegalArgumentException("it has no valid \"version\"");
            }
            login = Login.fromJson(json);
        } catch (MalformedJsonException e) {
            // The parser's message would quote the file.
            throw problem("is damaged: it is not JSON; delete it and log in again");
        } catch (IllegalArgumentException e) {
            throw problem("is damaged: " + e.getMessage() + "; delete it and log in again");
        }
        if (OwnerOnly.isViolatedBy(path)) {
            throw problem("is open to other users; close it with chmod 600");
        }
        if (!login.server().equals(server)) {
            throw problem("holds the login of another server; delete it, or name another in \"oauth.tokenFile\"");
        }
        return login;
    }

    @Override
    public CompletableFuture<Login> write(Login login) {
        return loop.offload(() -> {
            try {
                replace(realPath(), (Json.pretty(login.toJson()) + "\n").getBytes(UTF_8));
                return login;
            } catch (IOException e) {
                throw problem("cannot be written: " + reason(e));
            }
        });
    }

    private void replace(Path target, byte[] content) throws IOException {
        Path draft = target.resolveSibling(target.getFileName() + ".new");
        Files.deleteIfExists(draft);
        try {
            try (FileChannel out = FileChannel.open(
                    draft, Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE), OwnerOnly.file(draft))) {
                ByteBuffer bytes = ByteBuffer.wrap(content);
                while (bytes.hasRemaining()) {
                    out.write(bytes);
                }
                out.force(true);
            }
            Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    @Override
    public <T> CompletableFuture<T> locked(Supplier<CompletableFuture<T>> work) {
        CompletableFuture<Closeable> lock = new CompletableFuture<>();
        acquire(lock, loop.nanoTime() + LOCK_TIMEOUT.toNanos());
        return lock.thenCompose(held -> {
            CompletableFuture<T> outcome = Futures.attempt(work);
            return outcome.handle((value, failure) -> true)
                    .thenCompose(over -> loop.offload(() -> {
                        held.close();
                        return true;
                    }))
                    .thenCompose(released -> outcome);
        });
    }

    private void acquire(CompletableFuture<Closeable> lock, long deadline) {
        loop.offload(this::tryLock).whenComplete((held, failure) -> {
            if (failure != null) {
                lock.completeExceptionally(
                        failure instanceof IOException e ? problem("cannot be written: " + reason(e)) : failure);
            } else if (held.isPresent()) {
                lock.complete(held.get());
            } else if (loop.nanoTime() - deadline > 0) {
                lock.completeExceptionally(problem("is locked by another process"));
            } else {
                loop.schedule(LOCK_POLL, () -> acquire(lock, deadline));
            }
        });
    }

    private Optional<Closeable> tryLock() throws IOException {
        Path target = realPath();
        Path lockFile = target.resolveSibling(target.getFileName() + ".lock");
        if (!LOCKED_HERE.add(lockFile)) {
            return Optional.empty();
        }
        FileChannel channel = null;
        boolean held = false;
        try {
            channel = FileChannel.open(
                    lockFile, Set.of(StandardOpenOption.CREATE, StandardOpenOption.WRITE), OwnerOnly.file(lockFile));
            held = channel.tryLock() != null;
        } finally {
            if (!held) {
                release(lockFile, channel);
            }
        }
        FileChannel locked = channel;
        return held ? Optional.of(() -> release(lockFile, locked)) : Optional.empty();
    }

    private static void release(Path lockFile, @Nullable FileChannel channel) throws IOException {
        try {
            if (channel != null) {
                channel.close();
            }
        } finally {
            LOCKED_HERE.remove(lockFile);
        }
    }

    /** Where the file is once links are followed. Makes its folder if there is none. */
    private Path realPath() throws IOException {
        if (Files.exists(path)) {
            return path.toRealPath();
        }
        Path folder = requireNonNull(path.getParent());
        if (!Files.isDirectory(folder)) {
            Files.createDirectories(folder, OwnerOnly.folder(folder));
        }
        return folder.toRealPath().resolve(path.getFileName());
    }

    private static String reason(IOException failure) {
        if (failure instanceof AccessDeniedException) {
            return "permission denied";
        }
        String reason = failure instanceof FileSystemException named ? named.getReason() : failure.getMessage();
        return requireNonNullElse(reason, "its folder is not usable");
    }

    private OAuthException problem(String what) {
        return new OAuthException("the token file " + path + " " + what);
    }
}
