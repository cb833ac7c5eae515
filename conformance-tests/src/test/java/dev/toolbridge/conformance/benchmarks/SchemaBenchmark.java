package dev.toolbridge.conformance.benchmarks;

import dev.toolbridge.internal.adapters.profiles.Profiles;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.LoweredSchema;
import dev.toolbridge.internal.core.lowering.Lowering;
import dev.toolbridge.internal.core.schema.CompiledSchema;
import dev.toolbridge.internal.core.schema.SchemaCompiler;
import dev.toolbridge.internal.core.schema.Verdict;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Validation and lowering of a typical tool's schema, with the caches hit and missed. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(value = 1, jvmArgsAppend = "-XX:+UseSerialGC")
@Warmup(iterations = 5, time = 2)
@Measurement(iterations = 5, time = 1)
public class SchemaBenchmark {
    private final ObjectNode schema = (ObjectNode) Json.parse("""
            {"type": "object", "required": ["repo", "title"], "properties": {
              "repo": {"type": "string", "pattern": "^[\\\\w.-]+/[\\\\w.-]+$"},
              "title": {"type": "string", "minLength": 1},
              "body": {"type": ["string", "null"]},
              "priority": {"enum": [1, 2, 3]},
              "labels": {"type": "array", "items": {"type": "string"}, "uniqueItems": true},
              "assignee": {"$ref": "#/$defs/user"},
              "fields": {"type": "object", "additionalProperties": {"type": "string"}}},
             "$defs": {"user": {"type": "object", "required": ["login"], "properties": {"login": {"type": "string"}, "id": {"type": "integer"}}}}}""");
    private final ObjectNode arguments = (ObjectNode) Json.parse("""
            {"repo": "acme/shop", "title": "The kettle leaks", "priority": 2, "labels": ["bug", "kitchen"],
             "assignee": {"login": "ann", "id": 7}, "fields": {"batch": "B-12"}}""");

    private final SchemaCompiler compiler = new SchemaCompiler();
    private final CompiledSchema compiled = compiler.compile(schema);
    private final LoweredSchema lowered = Lowering.lower(schema, Profiles.OPENAI_STRICT);
    private final JsonNode asAModelWritesThem = lowered.lower(arguments);
    private long variant;

    /** The caches go by content, so another title is another schema. */
    private ObjectNode unseenSchema() {
        return Json.copy(schema).put("title", "v" + variant++);
    }

    @Benchmark
    public Verdict validate() {
        return compiled.checkQuickly(arguments, false);
    }

    @Benchmark
    public Verdict validateWithCachedCompile() {
        return compiler.compile(schema).checkQuickly(arguments, false);
    }

    @Benchmark
    public Verdict validateWithFreshCompile() {
        return new SchemaCompiler().compile(schema).checkQuickly(arguments, false);
    }

    @Benchmark
    public LoweredSchema lowerCached() {
        return Lowering.lower(schema, Profiles.OPENAI_STRICT);
    }

    @Benchmark
    public LoweredSchema lowerFresh() {
        return Lowering.lower(unseenSchema(), Profiles.OPENAI_STRICT);
    }

    @Benchmark
    public JsonNode restoreArguments() {
        return lowered.restore(asAModelWritesThem);
    }
}
