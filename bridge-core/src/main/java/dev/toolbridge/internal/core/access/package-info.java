/** Who is calling, what they may reach, and how much. */
@NullMarked
package dev.toolbridge.internal.core.access;

import org.jspecify.annotations.NullMarked;
