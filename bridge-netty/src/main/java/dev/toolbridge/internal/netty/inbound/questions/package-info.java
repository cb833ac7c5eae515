/** The routes on which people list and answer open questions, those of other replicas included. */
@NullMarked
package dev.toolbridge.internal.netty.inbound.questions;

import org.jspecify.annotations.NullMarked;
