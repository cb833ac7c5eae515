package dev.toolbridge.internal.adapters.provider;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.core.chat.ModelException;
import dev.toolbridge.internal.core.chat.WireForm;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.json.MalformedJsonException;
import dev.toolbridge.internal.core.text.Excerpt;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Reads the errors of every provider, whose shapes tell themselves apart. */
public final class ProviderErrors {
    private static final int MAX_MESSAGE_LENGTH = 2_000;
    private static final Pattern AMOUNT = Pattern.compile("\\d{1,9}(\\.\\d{1,9})?");

    /** Inside a stream there is no status, only a name for the error. */
    private static final Map<String, Integer> STATUSES = Map.of(
            "invalid_request_error",
            400,
            "billing_error",
            402,
            "timeout_error",
            504,
            "authentication_error",
            401,
            "permission_error",
            403,
            "not_found_error",
            404,
            "rate_limit_error",
            429,
            "rate_limit_exceeded",
            429,
            "overloaded_error",
            529);

    private ProviderErrors() {}

    /** The error of a response whose status is no success. {@code headers} gives a header's value, or null. */
    public static ModelException of(int status, String body, Function<String, @Nullable String> headers, Instant now) {
        JsonNode json;
        try {
            json = Json.parse(body);
        } catch (MalformedJsonException notJson) {
            json = Json.object();
        }
        JsonNode error = unwrapped(json);
        String fallback =
                "The provider answered HTTP " + status + (body.isBlank() ? "" : ": " + Excerpt.of(body.strip()));
        String advice = headers.apply("x-should-retry");
        String message = message(error, fallback);
        ErrorCause cause = ErrorCause.of(status, ErrorCause.words(message, error));
        ModelException.Remedy remedy = "true".equals(advice) && cause == ErrorCause.OTHER
                ? ModelException.Remedy.RETRY
                : remedy(status, cause, "false".equals(advice));
        return withBody(
                new ModelException(
                        status >= 400 && status < 600 ? status : 502,
                        message,
                        remedy,
                        delay(headers, error, now),
                        detail(error, status, cause)),
                json);
    }

    /** Its format is left to whoever knows the provider. */
    private static ModelException withBody(ModelException failure, JsonNode json) {
        JsonNode body = json.isArray() ? json.path(0) : json;
        // A failed response is not an error's body, but holds its error.
        return failure.withWire(
                failure.getMessage(),
                new WireForm(
                        "",
                        body.has("output") || body.has("choices") || body.has("index")
                                ? Json.object().set("error", body.get("error"))
                                : body));
    }

    /** Throws the error that an event, or a response with a status of success, holds, if it holds one. */
    public static void check(JsonNode json) {
        JsonNode field = json.get("error");
        boolean failed = field == null
                ? Wire.text(json, "type").equals("error")
                        || Wire.text(json, "object").equals("error")
                : !field.isEmpty() || (field.isString() && !field.stringValue().isEmpty());
        if (!failed) {
            return;
        }
        JsonNode error = unwrapped(json);
        int code = error.path("code").asInt(error.path("status_code").asInt(0));
        String message = message(error, "The provider reported an error without a message");
        ErrorCause cause = ErrorCause.of(code, ErrorCause.words(message, error));
        int usual = switch (cause) {
            case OUT_OF_CREDIT -> 429;
            case CONTENT_POLICY, TOO_LONG, BAD_CALL, BAD_MEDIA -> 400;
            case OTHER -> 502;
        };
        int status = code >= 400 && code < 600
                ? code
                : STATUSES.getOrDefault(
                        Wire.text(error, "code"), STATUSES.getOrDefault(Wire.text(error, "type"), usual));
        throw withBody(
                new ModelException(
                        status, message, remedy(status, cause, false), delayIn(error), detail(error, status, cause)),
                json);
    }

    private static JsonNode unwrapped(JsonNode json) {
        JsonNode body = json.isArray() ? json.path(0) : json;
        return body.hasNonNull("error") ? body.get("error") : body;
    }

    private static ModelException.Remedy remedy(int status, ErrorCause cause, boolean lasting) {
        boolean passing = status == 408 || status == 409 || status == 429 || status >= 500;
        return switch (cause) {
            case OUT_OF_CREDIT -> ModelException.Remedy.FALLBACK;
            // As a 429, it is more than the account's tokens for a whole minute, so no wait helps.
            case TOO_LONG -> status == 429 ? ModelException.Remedy.FALLBACK : ModelException.Remedy.NONE;
            case CONTENT_POLICY, BAD_CALL, BAD_MEDIA -> ModelException.Remedy.NONE;
            case OTHER ->
                !passing
                        ? ModelException.Remedy.NONE
                        : lasting ? ModelException.Remedy.FALLBACK : ModelException.Remedy.RETRY;
        };
    }

    private static String message(JsonNode error, String fallback) {
        String message = error.isString() ? error.stringValue() : Wire.text(error, "message");
        return message.isBlank() ? fallback : Excerpt.of(message, MAX_MESSAGE_LENGTH);
    }

    private static ObjectNode detail(JsonNode error, int status, ErrorCause cause) {
        ObjectNode detail = Json.object();
        for (String key : List.of("type", "param", "code")) {
            String value =
                    Wire.text(error, key.equals("code") && error.path("status").isString() ? "status" : key);
            if (!value.isEmpty() && !value.equals("error")) {
                detail.put(key, Excerpt.of(value));
            }
        }
        // Agents compact their history when they see this code.
        return cause == ErrorCause.TOO_LONG && status != 429 ? detail.put("code", "context_length_exceeded") : detail;
    }

    private static @Nullable Duration delay(Function<String, @Nullable String> headers, JsonNode error, Instant now) {
        Duration delay = amount(headers.apply("retry-after-ms"), 1);
        String header = headers.apply("retry-after");
        if (delay == null && header != null) {
            delay = AMOUNT.matcher(header).matches() ? amount(header, 1_000) : until(header, now);
        }
        return delay != null ? delay : delayIn(error);
    }

    private static @Nullable Duration delayIn(JsonNode error) {
        Duration delay = null;
        for (JsonNode detail : error.path("details")) {
            if (delay == null) {
                delay = amount(Wire.text(detail, "retryDelay").replace("s", ""), 1_000);
            }
        }
        return delay;
    }

    private static @Nullable Duration amount(@Nullable String text, int unitMillis) {
        return text != null && AMOUNT.matcher(text).matches()
                ? Duration.ofMillis((long) Math.ceil(Double.parseDouble(text) * unitMillis))
                : null;
    }

    private static @Nullable Duration until(String date, Instant now) {
        try {
            Duration delay = Duration.between(now, DateTimeFormatter.RFC_1123_DATE_TIME.parse(date, Instant::from));
            return delay.isNegative() ? Duration.ZERO : delay;
        } catch (DateTimeParseException e) {
            return null;
        }
    }
}
