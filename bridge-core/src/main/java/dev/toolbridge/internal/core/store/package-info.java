/** State that outlives a request, behind one interface so that replicas can share it. */
@NullMarked
package dev.toolbridge.internal.core.store;

import org.jspecify.annotations.NullMarked;
