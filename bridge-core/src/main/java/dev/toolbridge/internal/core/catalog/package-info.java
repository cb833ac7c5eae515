/**
 * What all sources offer, under public names. {@link dev.toolbridge.internal.core.catalog.Federation} follows the
 * sources and publishes an immutable {@link dev.toolbridge.internal.core.catalog.Catalog} after each change.
 */
@NullMarked
package dev.toolbridge.internal.core.catalog;

import org.jspecify.annotations.NullMarked;
