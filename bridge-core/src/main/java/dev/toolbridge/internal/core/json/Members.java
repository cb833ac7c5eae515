package dev.toolbridge.internal.core.json;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * An object's members, in the order of their insertion. Nearly all objects have a few, for which one array is faster to
 * fill, copy and collect than a hash table is.
 */
final class Members extends AbstractMap<String, JsonNode> {
    private static final int MAX_IN_ARRAY = 12;
    private static final int FIRST_CAPACITY = 4;
    private static final Object[] NONE = {};

    /** Each name, then its value. */
    private Object[] slots = NONE;

    private int used;
    /** A bit for the hash of each name that was put, which ends most searches for one that was not. */
    private int hashBits;
    /** Holds all members, once there have been too many to search one by one. */
    private @Nullable Map<String, JsonNode> table;

    private @Nullable SourceText source;

    /** Has any later change outdate {@code text}. */
    void reportChangesTo(SourceText text) {
        source = text;
    }

    private void changed() {
        if (source != null) {
            source.outdate();
        }
    }

    private int indexOf(@Nullable Object name) {
        // A string keeps its hash, and names are constants or come from the parser's table of them.
        int hash = name == null ? 0 : name.hashCode();
        if ((hashBits & (1 << hash)) == 0) {
            return -1;
        }
        for (int i = 0; i < used; i += 2) {
            String known = (String) slots[i];
            if (known.hashCode() == hash && known.equals(name)) {
                return i;
            }
        }
        return -1;
    }

    @Override
    public int size() {
        return table != null ? table.size() : used / 2;
    }

    @Override
    public boolean containsKey(@Nullable Object name) {
        return get(name) != null;
    }

    @Override
    public @Nullable JsonNode get(@Nullable Object name) {
        if (table != null) {
            return table.get(name);
        }
        int at = indexOf(name);
        return at < 0 ? null : (JsonNode) slots[at + 1];
    }

    @Override
    public @Nullable JsonNode put(String name, JsonNode value) {
        changed();
        if (table != null) {
            return table.put(name, value);
        }
        int at = indexOf(name);
        if (at >= 0) {
            JsonNode old = (JsonNode) slots[at + 1];
            slots[at + 1] = value;
            return old;
        }
        if (used == 2 * MAX_IN_ARRAY) {
            Map<String, JsonNode> all = new LinkedHashMap<>();
            forEach(all::put);
            table = all;
            slots = NONE;
            used = 0;
            return all.put(name, value);
        }
        if (used == slots.length) {
            slots = Arrays.copyOf(slots, used + 2 * FIRST_CAPACITY);
        }
        hashBits |= 1 << name.hashCode();
        slots[used++] = name;
        slots[used++] = value;
        return null;
    }

    @Override
    public void putAll(Map<? extends String, ? extends JsonNode> more) {
        if (table == null && used == 0 && more instanceof Members other && other.used > 0) {
            changed();
            slots = other.slots.clone();
            used = other.used;
            hashBits = other.hashBits;
        } else {
            more.forEach(this::put);
        }
    }

    @Override
    public @Nullable JsonNode remove(@Nullable Object name) {
        changed();
        if (table != null) {
            return table.remove(name);
        }
        int at = indexOf(name);
        return at < 0 ? null : removeAt(at);
    }

    private JsonNode removeAt(int at) {
        JsonNode old = (JsonNode) slots[at + 1];
        used -= 2;
        System.arraycopy(slots, at + 2, slots, at, used - at);
        Arrays.fill(slots, used, used + 2, null);
        return old;
    }

    @Override
    public void clear() {
        changed();
        table = null;
        slots = NONE;
        used = 0;
    }

    @Override
    public void forEach(BiConsumer<? super String, ? super JsonNode> action) {
        if (table != null) {
            table.forEach(action);
        }
        for (int i = 0; i < used; i += 2) {
            action.accept((String) slots[i], (JsonNode) slots[i + 1]);
        }
    }

    /** Its entries cannot be set. */
    @Override
    public Set<Entry<String, JsonNode>> entrySet() {
        return new AbstractSet<>() {
            @Override
            public int size() {
                return Members.this.size();
            }

            @Override
            public Iterator<Entry<String, JsonNode>> iterator() {
                return new Cursor();
            }
        };
    }

    private final class Cursor implements Iterator<Entry<String, JsonNode>> {
        private final @Nullable Iterator<Entry<String, JsonNode>> inTable =
                table == null ? null : table.entrySet().iterator();
        private int next;

        @Override
        public boolean hasNext() {
            return inTable != null ? inTable.hasNext() : next < used;
        }

        @Override
        public Entry<String, JsonNode> next() {
            String name;
            JsonNode value;
            if (inTable != null) {
                Entry<String, JsonNode> entry = inTable.next();
                name = entry.getKey();
                value = entry.getValue();
            } else if (next < used) {
                name = (String) slots[next++];
                value = (JsonNode) slots[next++];
            } else {
                throw new NoSuchElementException();
            }
            return new SimpleImmutableEntry<>(name, value);
        }

        @Override
        public void remove() {
            changed();
            if (inTable != null) {
                inTable.remove();
            } else {
                next -= 2;
                removeAt(next);
            }
        }
    }
}
