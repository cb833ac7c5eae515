package dev.toolbridge.internal.netty.app.cli;

import dev.toolbridge.internal.adapters.api.Dialects;
import dev.toolbridge.internal.adapters.dialect.Dialect;
import dev.toolbridge.internal.core.call.BadRequestException;
import java.util.Iterator;
import picocli.CommandLine;

/** Reads a dialect's name, so that an unknown one is bad usage. */
final class DialectName implements CommandLine.ITypeConverter<Dialect>, Iterable<String> {
    @Override
    public Dialect convert(String name) {
        try {
            return Dialects.named(name);
        } catch (BadRequestException e) {
            throw new CommandLine.TypeConversionException(e.getMessage());
        }
    }

    @Override
    public Iterator<String> iterator() {
        return Dialects.all().stream().map(Dialect::name).iterator();
    }
}
