/** The routes of users' own logins to sources: the pages that a browser passes through, and the list of a user's logins. */
@NullMarked
package dev.toolbridge.internal.netty.inbound.logins;

import org.jspecify.annotations.NullMarked;
