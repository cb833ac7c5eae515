/**
 * JSON Schema validation. Start at {@link dev.toolbridge.internal.core.schema.SchemaCompiler}.
 *
 * <p>Whatever its draft and its faults, a schema is first rewritten as a {@link
 * dev.toolbridge.internal.core.schema.CanonicalSchema}. Validation, repairing and lowering all read that one form, so
 * they cannot disagree about what a schema means.
 */
@NullMarked
package dev.toolbridge.internal.core.schema;

import org.jspecify.annotations.NullMarked;
