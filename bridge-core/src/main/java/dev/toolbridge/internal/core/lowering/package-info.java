/**
 * Reversible schemas. Start at {@link dev.toolbridge.internal.core.lowering.Lowering}, then read {@code Passes}.
 *
 * <p>A schema is lowered from the top down. At each subschema the first pass that has something to do rewrites it and
 * hands the result back to the passes, until none has. A pass may do one of two things, and both keep every valid call
 * sayable:
 *
 * <ul>
 *   <li>It may <em>widen</em>: accept more than before. Values need no mapping, and what is no longer said is still
 *       enforced, because restored arguments are validated against the original.
 *   <li>It may <em>encode</em>: give values another form, with a {@code Mapping} that goes both ways.
 * </ul>
 *
 * <p>A pass talks to its {@code SchemaPosition}, which recurses, takes notes and charges an {@code Allowance}. An {@code Attempt}
 * that outgrows its budget or the provider's limits is made again with less room. The other classes are what passes
 * share: {@code Schemas} and {@code Types} ask about a schema, {@code Intersection} merges two, {@code Outlines} tells
 * lowered ones apart, and {@code Prose} writes for the model.
 */
@NullMarked
package dev.toolbridge.internal.core.lowering;

import org.jspecify.annotations.NullMarked;
