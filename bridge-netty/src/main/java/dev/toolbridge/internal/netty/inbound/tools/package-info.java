/** Routes for apps that run their own tool loop: the catalog, a model's calls, conversion, and plain REST. */
@NullMarked
package dev.toolbridge.internal.netty.inbound.tools;

import org.jspecify.annotations.NullMarked;
