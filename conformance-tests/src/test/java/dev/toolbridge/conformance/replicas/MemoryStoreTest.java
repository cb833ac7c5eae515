package dev.toolbridge.conformance.replicas;

import dev.toolbridge.internal.core.store.MemoryStore;
import dev.toolbridge.internal.core.store.Store;

class MemoryStoreTest extends StoreContract {
    private final Store store = new MemoryStore();

    @Override
    Store store() {
        return store;
    }
}
