namespace Stm.Analyzers;

/// <summary>Every rule, with what it tells the user. Each has a row in docs/analyzers.md.</summary>
internal static class Rules
{
    private const string Category = "Reliability";

    public static readonly DiagnosticDescriptor InputOutput = new(
        "STM001",
        "I/O in a transaction",
        "'{0}' acts outside the transaction, which may run again or be discarded. Move it into tx.OnCommit, or out of the transaction.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor Blocking = new(
        "STM002",
        "Lock or blocking wait in a transaction",
        "'{0}' can block inside a transaction, and deadlock with one that waits for it. Keep the state in a TVar and wait with tx.Check.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor OutsideState = new(
        "STM003",
        "Captured variable or field changed in a transaction",
        "The change to '{0}' is not undone when the transaction runs again or is discarded. Return the value, keep it in a TVar, or change it in tx.OnCommit.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor NestedAtomic = new(
        "STM004",
        "Nested Atomic call",
        "'{0}' throws NestedAtomicallyException inside a transaction. Pass tx on instead.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor SnapshotBypass = new(
        "STM005",
        "Snapshot call that bypasses the transaction",
        "'{0}' is not part of the transaction around it. Pass tx to a SnapVar, and open a snapshot outside the transaction.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor ValueBypass = new(
        "STM006",
        "TVar.Value in a transaction",
        "'{0}' misses this transaction's own writes, and a change to it neither reruns nor wakes the transaction. Use Read(tx).",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor SharedObject = new(
        "STM007",
        "Object mutated after it was read from a variable",
        "'{0}' belongs to a transactional variable, so other threads see this change at once and nothing undoes it. Write a changed copy instead.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor AsyncAction = new(
        "STM008",
        "Async lambda that nothing awaits",
        "'{0}' takes this for finished at its first await, and never sees an exception thrown later. Use a method that awaits it, or Fiber.Fork.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor SwallowedKill = new(
        "STM009",
        "Catch-all that swallows a kill",
        "This also catches the exception that kills the fiber, which then runs on. Add 'when (e is not OperationCanceledException)', or rethrow.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor CannotGenerate = new(
        "STM100",
        "Declaration that cannot be made transactional",
        "'{0}' cannot be {1}: {2}",
        Category, DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor MutableProperty = new(
        "STM101",
        "Mutable collection in a transactional property",
        "Only setting '{0}' is transactional, and changes to the {1} in it are neither isolated nor undone. Use an immutable collection, or a TMap, TSet, TArray or TQueue.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor SharedVariables = new(
        "STM102",
        "MemberwiseClone of a transactional object",
        "The copy would share its variables with the original '{0}'. Make a new object and set its properties.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);
}
