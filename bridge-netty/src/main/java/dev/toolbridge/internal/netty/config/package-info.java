/** The config file, checked and turned into records. Start at {@link dev.toolbridge.internal.netty.config.ConfigFile}. */
@NullMarked
package dev.toolbridge.internal.netty.config;

import org.jspecify.annotations.NullMarked;
