package dev.toolbridge.internal.netty.app.cli;

import picocli.CommandLine;

/** Reads a TCP port. */
final class PortNumber implements CommandLine.ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
        if (!text.matches("\\d{1,5}") || Integer.parseInt(text) > 65_535) {
            throw new CommandLine.TypeConversionException("'" + text + "' is not a port from 0 to 65535");
        }
        return Integer.valueOf(text);
    }
}
