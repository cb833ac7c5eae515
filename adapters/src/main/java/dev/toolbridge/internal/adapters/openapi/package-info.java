/** OpenAPI both ways: a description's operations as tools, and a catalog as a description with REST answers. */
@NullMarked
package dev.toolbridge.internal.adapters.openapi;

import org.jspecify.annotations.NullMarked;
