/** JSON trees that keep every digit and character. Start at {@link dev.toolbridge.internal.core.json.Json}. */
@NullMarked
package dev.toolbridge.internal.core.json;

import org.jspecify.annotations.NullMarked;
