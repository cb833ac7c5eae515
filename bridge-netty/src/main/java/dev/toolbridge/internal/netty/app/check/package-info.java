/** What {@code toolbridge check} finds out about a config. Begin with {@link Checkup}. */
@NullMarked
package dev.toolbridge.internal.netty.app.check;

import org.jspecify.annotations.NullMarked;
