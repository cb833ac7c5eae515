package dev.toolbridge.internal.netty.net;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;

/** Attributes that close a new file or folder to other users, where its file system has POSIX permissions. */
public final class OwnerOnly {
    private OwnerOnly() {}

    public static FileAttribute<?>[] file(Path path) {
        return attributes(path, "rw-------");
    }

    public static FileAttribute<?>[] folder(Path path) {
        return attributes(path, "rwx------");
    }

    /** Whether the permissions of an existing file let others at it. */
    public static boolean isViolatedBy(Path path) throws IOException {
        return isPosix(path)
                && !PosixFilePermissions.fromString("rwx------").containsAll(Files.getPosixFilePermissions(path));
    }

    private static FileAttribute<?>[] attributes(Path path, String mode) {
        return isPosix(path)
                ? new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(mode))}
                : new FileAttribute<?>[0];
    }

    private static boolean isPosix(Path path) {
        return path.getFileSystem().supportedFileAttributeViews().contains("posix");
    }
}
