/**
 * The bridge as an OAuth client of remote MCP servers. {@link dev.toolbridge.internal.netty.outbound.oauth.Authorizer} keeps a
 * running source in tokens, and {@link dev.toolbridge.internal.netty.outbound.oauth.LoginFlow} is {@code toolbridge login}. They
 * meet only in the token file. Nothing here is loaded until a server asks for OAuth or its config has it.
 *
 * <p>No message quotes a token endpoint's text or a URL's query, since either may hold a secret.
 */
@NullMarked
package dev.toolbridge.internal.netty.outbound.oauth;

import org.jspecify.annotations.NullMarked;
