package dev.toolbridge.internal.netty.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.toolbridge.internal.adapters.mcp.QuestionSource;
import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.call.CallListener;
import dev.toolbridge.internal.core.call.Loop;
import dev.toolbridge.internal.core.call.Question;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.question.Form;
import dev.toolbridge.internal.netty.net.Environment;
import dev.toolbridge.internal.netty.net.NettyLoop;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.SynchronousQueue;
import tools.jackson.databind.node.ObjectNode;

/** Asks a call's questions on standard error, one at a time, and reads the answers from standard input. */
final class TerminalQuestions implements CallListener {
    private final Loop loop;
    private final Environment terminal;
    private final ExecutorService dialogs = NettyLoop.pool("toolbridge-questions", 1);

    /** Filled by a thread of its own, since a withdrawn question cannot interrupt a read. Empty at the input's end. */
    private final BlockingQueue<Optional<String>> lines = new SynchronousQueue<>();

    private boolean reading;
    private boolean inputEnded;

    TerminalQuestions(Loop loop, Environment terminal) {
        this.loop = loop;
        this.terminal = terminal;
    }

    @Override
    public ObjectNode abilities() {
        return Question.formsAndPages(Json.object());
    }

    @Override
    public CompletableFuture<ObjectNode> ask(Question question) {
        if (question.kind() != Question.Kind.ELICITATION) {
            return failedFuture(question.unanswerable(null));
        }
        CompletableFuture<ObjectNode> answer = new CompletableFuture<>();
        Future<?> dialog = dialogs.submit(() -> {
            try {
                ObjectNode given = converse(question);
                loop.execute(() -> answer.complete(given));
            } catch (RuntimeException e) {
                loop.execute(() -> answer.completeExceptionally(e));
            } catch (InterruptedException withdrawn) {
                terminal.err().println();
            }
        });
        question.withdrawn().onCancel(cause -> {
            if (answer.completeExceptionally(cause)) {
                dialog.cancel(true);
            }
        });
        return answer;
    }

    private ObjectNode converse(Question question) throws InterruptedException {
        QuestionSource.show(question)
                .params()
                .path("message")
                .asString("")
                .lines()
                .forEach(this::say);
        if (question.url() != null) {
            say("Open " + question.url());
            // Where the bridge sees the visit end, there is nothing to confirm.
            return action(question.visited() != null || confirm("Done? [y/N] "));
        }
        Form form = Form.of(question);
        if (form.schema().path("properties").isEmpty()) {
            return accepted(confirm("Go ahead? [y/N] "), Json.object());
        }
        ObjectNode content = Json.object();
        for (String name : form.schema().path("properties").propertyNames()) {
            content.setAll(fillIn(new FormField(form, name)));
        }
        return accepted(true, content);
    }

    private static ObjectNode action(boolean accepts) {
        return Json.object().put("action", accepts ? "accept" : "decline");
    }

    private static ObjectNode accepted(boolean accepts, ObjectNode content) {
        return accepts ? action(true).set("content", content) : action(false);
    }

    private ObjectNode fillIn(FormField field) throws InterruptedException {
        while (true) {
            ObjectNode member = field.read(prompt(field.prompt()));
            List<String> violations = field.violations(member);
            if (violations.isEmpty()) {
                return member;
            }
            violations.forEach(this::say);
        }
    }

    private boolean confirm(String prompt) throws InterruptedException {
        return prompt(prompt).matches("(?i)y(es)?");
    }

    private void say(String line) {
        terminal.err().println(Terminal.printable(line));
    }

    private String prompt(String prompt) throws InterruptedException {
        terminal.err().print(Terminal.printable(prompt));
        terminal.err().flush();
        if (!reading) {
            reading = true;
            NettyLoop.pool("toolbridge-terminal", 1).execute(this::readLines);
        }
        Optional<String> line = inputEnded ? Optional.empty() : lines.take();
        if (line.isEmpty()) {
            inputEnded = true;
            terminal.err().println();
            throw new CallException(
                    CallException.Kind.CANNOT_ASK, "Standard input ended before the question was answered");
        }
        return line.get().replace("\uFEFF", "").strip();
    }

    private void readLines() {
        BufferedReader input = new BufferedReader(new InputStreamReader(terminal.in(), UTF_8));
        try {
            Optional<String> line;
            do {
                line = readLine(input);
                lines.put(line);
            } while (line.isPresent());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static Optional<String> readLine(BufferedReader input) {
        try {
            return Optional.ofNullable(input.readLine());
        } catch (IOException closed) {
            return Optional.empty();
        }
    }
}
