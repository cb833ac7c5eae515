/** The providers' limits on tool schemas, as data. */
@NullMarked
package dev.toolbridge.internal.adapters.profiles;

import org.jspecify.annotations.NullMarked;
