/** What the APIs of model providers have in common. Start at {@link dev.toolbridge.internal.adapters.provider.ProviderApi}. */
@NullMarked
package dev.toolbridge.internal.adapters.provider;

import org.jspecify.annotations.NullMarked;
