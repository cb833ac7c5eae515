package dev.toolbridge.internal.core.observe;

import dev.toolbridge.internal.core.access.Principal;
import java.util.Map;

/** One principal, and what it has used of each model. */
public record CallerUsage(Principal principal, Map<String, ModelUse> byModel) {}
