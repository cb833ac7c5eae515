package dev.toolbridge.internal.core.call;

import dev.toolbridge.internal.core.access.Principal;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * One party that makes calls: an MCP session, a connection, or a single HTTP request. Compared by identity. What is
 * kept for a caller, such as a connection of its own, is dropped when it leaves.
 */
public final class Caller {
    private final Set<Observer> observers = new LinkedHashSet<>();
    private CallListener background = CallListener.NONE;
    private Principal principal = Principal.ANONYMOUS;
    private boolean gone;

    /** Follows one caller. */
    public interface Observer {
        void left();

        default void rootsChanged() {}
    }

    /** Whom its latest request was authenticated as. The id never changes, but a new token may bring other grants. */
    public Principal principal() {
        return principal;
    }

    public Caller actAs(Principal authenticated) {
        principal = authenticated;
        return this;
    }

    /** Where questions and log lines go that are for this caller but for none of its calls. */
    public CallListener background() {
        return background;
    }

    public void setBackground(CallListener listener) {
        background = listener;
    }

    /** An observer of a caller that has already left hears so at once. */
    public void observe(Observer observer) {
        if (gone) {
            observer.left();
        } else {
            observers.add(observer);
        }
    }

    public void forget(Observer observer) {
        observers.remove(observer);
    }

    public void changeRoots() {
        List.copyOf(observers).forEach(Observer::rootsChanged);
    }

    public void leave() {
        gone = true;
        if (!observers.isEmpty()) {
            List<Observer> told = List.copyOf(observers);
            observers.clear();
            told.forEach(Observer::left);
        }
    }
}
