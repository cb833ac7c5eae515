/**
 * Sends each model what it takes. {@code ModelFamilies} holds what is assumed of a model, {@code RequestFitter} and
 * {@code HistoryFitter} apply its abilities to a request, and {@code Refusal} reads a provider's error as a correction.
 */
@NullMarked
package dev.toolbridge.internal.adapters.abilities;

import org.jspecify.annotations.NullMarked;
