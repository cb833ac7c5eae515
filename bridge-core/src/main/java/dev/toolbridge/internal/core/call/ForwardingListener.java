package dev.toolbridge.internal.core.call;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/** A listener that passes everything on, for those that change one thing. */
public abstract class ForwardingListener implements CallListener {
    private final CallListener next;

    protected ForwardingListener(CallListener next) {
        this.next = next;
    }

    @Override
    public boolean wantsProgress() {
        return next.wantsProgress();
    }

    @Override
    public void progress(ObjectNode progress) {
        next.progress(progress);
    }

    @Override
    public @Nullable LogLevel logLevel() {
        return next.logLevel();
    }

    @Override
    public void log(ObjectNode line) {
        next.log(line);
    }

    @Override
    public ObjectNode abilities() {
        return next.abilities();
    }

    @Override
    public CompletableFuture<ObjectNode> ask(Question question) {
        return next.ask(question);
    }

    @Override
    public void pageDone(ObjectNode notice) {
        next.pageDone(notice);
    }

    @Override
    public @Nullable ObjectNode resumption() {
        return next.resumption();
    }

    @Override
    public void taskStarted() {
        next.taskStarted();
    }

    @Override
    public boolean usesInbox() {
        return next.usesInbox();
    }

    @Override
    public void questionOpened(ObjectNode listing) {
        next.questionOpened(listing);
    }

    @Override
    public <T> CompletableFuture<T> waitForPerson(CompletableFuture<T> answer) {
        return next.waitForPerson(answer);
    }

    @Override
    public Approver approvedBy() {
        return next.approvedBy();
    }
}
