namespace Stm.Analyzers;

/// <summary>Every rule, with what it tells the user. Each has a row in docs/analyzers.md.</summary>
/// <remarks>Where a rule follows calls, {0} is what it found and {1} is the path to it, if there is one.</remarks>
internal static class Rules
{
    private const string Category = "Reliability";

    public static readonly DiagnosticDescriptor InputOutput = new(
        "STM001",
        "I/O in a transaction",
        "'{0}'{1} acts outside the transaction, which may run again or be discarded. Move it into tx.OnCommit, or out of the transaction.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor Blocking = new(
        "STM002",
        "Lock or blocking wait in a transaction",
        "'{0}'{1} can block inside a transaction, and deadlock with one that waits for it. Keep the state in a TVar and wait with tx.Check.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor OutsideState = new(
        "STM003",
        "Captured variable or field changed in a transaction",
        "The change to '{0}'{1} is not undone when the transaction runs again or is discarded. Return the value, keep it in a TVar, or change it in tx.OnCommit.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor NestedAtomic = new(
        "STM004",
        "Nested Atomic call",
        "'{0}'{1} throws NestedAtomicallyException inside a transaction. Pass tx on, or use Atomic.RunOrJoin.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor SnapshotBypass = new(
        "STM005",
        "Snapshot call that bypasses the transaction",
        "'{0}'{1} is not part of the transaction around it. Pass tx to a SnapVar, and open a snapshot outside the transaction.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor ValueBypass = new(
        "STM006",
        "TVar.Value in a transaction",
        "'{0}'{1} misses this transaction's own writes, and a change to it neither reruns nor wakes the transaction. Use Read(tx) or Current.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor SharedObject = new(
        "STM007",
        "Object mutated after it was read from a variable",
        "'{0}'{1} belongs to a transactional variable, so other threads see this change at once and nothing undoes it. Write a changed copy instead.",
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

    public static readonly DiagnosticDescriptor UnseenCondition = new(
        "STM010",
        "Clock or chance in the condition of a wait",
        "'{0}'{1} changes without waking the transaction, which waits only for the variables that it read. Use a TDelay, or get the value before the transaction.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor CheckThenAct = new(
        "STM011",
        "Check in one transaction that is acted on in the next",
        "'{0}' can change between the earlier read and this transaction, which relies on it. Read it and write it in one transaction.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor BlockingRun = new(
        "STM012",
        "Waiting transaction that blocks an async method",
        "'{0}'{1} blocks the thread of this async code while the transaction waits. Use 'await Atomic.RunAsync'.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor ForgottenRun = new(
        "STM013",
        "RunAsync that nobody awaits",
        "Nothing awaits '{0}', so the code after it may run before it has finished, and its exception is lost. Await it.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor StaticInitializer = new(
        "STM014",
        "Transaction in a static initializer that a transaction can trigger",
        "The first use of '{0}'{1} runs a transaction in a static initializer, which fails for good, or can be undone, if that use is in a transaction. Give the initial values to constructors.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor InterruptedCleanup = new(
        "STM015",
        "Safe point in cleanup or in one-time initialization",
        "'{0}'{1} raises a pending kill or timeout of the fiber, which {2}",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor MissingToken = new(
        "STM016",
        "Wait under a timeout that was given no token",
        "The timeout cannot end '{0}'{1}, which was given no CancellationToken. Take one, as in 'TimeoutAsync(limit, token => ...)', and pass it on.",
        Category, DiagnosticSeverity.Warning, isEnabledByDefault: true);

    public static readonly DiagnosticDescriptor StrayTask = new(
        "STM017",
        "Task left running under a timeout",
        "The task of '{0}'{1} is not awaited, but it is part of this fiber, so the timeout can end it or be used up by it. Await it, or start it with Fiber.Fork.",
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
