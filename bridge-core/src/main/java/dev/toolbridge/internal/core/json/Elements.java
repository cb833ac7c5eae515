package dev.toolbridge.internal.core.json;

import java.util.ArrayList;
import java.util.Collection;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;

/** The elements of a list that was read from a {@link SourceText}, which each change that a node can make outdates. */
final class Elements extends ArrayList<JsonNode> {
    private static final long serialVersionUID = 1L;

    private final transient SourceText source;

    Elements(Collection<JsonNode> elements, SourceText source) {
        super(elements);
        this.source = source;
    }

    @Override
    public boolean add(JsonNode element) {
        source.outdate();
        return super.add(element);
    }

    @Override
    public void add(int index, JsonNode element) {
        source.outdate();
        super.add(index, element);
    }

    @Override
    public boolean addAll(Collection<? extends JsonNode> elements) {
        source.outdate();
        return super.addAll(elements);
    }

    @Override
    public JsonNode set(int index, JsonNode element) {
        source.outdate();
        return super.set(index, element);
    }

    @Override
    public JsonNode remove(int index) {
        source.outdate();
        return super.remove(index);
    }

    @Override
    public boolean removeIf(Predicate<? super JsonNode> test) {
        source.outdate();
        return super.removeIf(test);
    }

    @Override
    public void clear() {
        source.outdate();
        super.clear();
    }
}
