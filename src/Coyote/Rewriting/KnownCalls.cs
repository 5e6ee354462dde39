namespace Stm.Coyote;

/// <summary>What a call from the user's code means to a schedule. Types are named in full, without their type parameters.</summary>
internal static class KnownCalls
{
    private const string Threading = "System.Threading.", Tasks = Threading + "Tasks.", Concurrent = "System.Collections.Concurrent.";

    /// <summary>Says what to use instead, if the call would wait or start work out of Coyote's sight.</summary>
    public static string? Remedy(string type, string method) => (type, method) switch
    {
        (Tasks + "Task", "ContinueWith") => "Await the task in an async method.",
        (Tasks + "Task", "Start" or "RunSynchronously") => "Use Task.Run.",
        (Tasks + "Parallel", "ForAsync" or "ForEachAsync") => "Use Task.WhenAll or Fiber.MapConcurrentlyAsync.",
        (Threading + "ThreadPool", _) when method.Contains("Queue", StringComparison.Ordinal) || method.Contains("Register", StringComparison.Ordinal) => "Use Task.Run.",
        (Threading + "Timer" or "System.Timers.Timer", _) => "Use TimeProvider.CreateTimer.",
        (Threading + "ManualResetEventSlim", _) => "Use a ManualResetEvent or a TaskCompletionSource.",
        (Threading + "Mutex" or Threading + "ReaderWriterLock" or Threading + "ReaderWriterLockSlim" or Threading + "SpinLock", _) => "Use lock.",
        (Threading + "Semaphore", _) => "Use a SemaphoreSlim.",
        (Threading + "Barrier", "SignalAndWait") or (Threading + "CountdownEvent", "Wait") => "Count in a TVar, and wait with tx.Check.",
        (Concurrent + "BlockingCollection", ".ctor") => "Use a TQueue or a Channel.",
        ("System.Linq.ParallelEnumerable", "AsParallel") => "Use Parallel.ForEach or Task.Run.",
        _ => null,
    };

    /// <summary>The hook that makes the call a step, if it touches what other tasks can see.</summary>
    public static string? StepHook(string type, string method) => (type, method) switch
    {
        (_, ".ctor" or "Dispose" or "get_Task" or "get_Reader" or "get_Writer" or "get_Completion") => null,
        (Threading + "Monitor" or Threading + "Lock", "Exit" or "Pulse" or "PulseAll") => nameof(Hooks.Touch),

        // Coyote switches threads at these by itself.
        (Threading + "Monitor" or Threading + "Lock" or Threading + "SemaphoreSlim" or Threading + "Volatile", _) => nameof(Hooks.Step),
        (Threading + "WaitHandle" or Threading + "EventWaitHandle" or "Stm.Exceptions.MVar", _) or ("Stm.Exceptions.Fiber", "get_Status") => nameof(Hooks.Step),
        _ when type.StartsWith(Concurrent + "Concurrent", StringComparison.Ordinal) => nameof(Hooks.Step),

        // A stream may be a channel's, which is not rewritten.
        (_, "MoveNextAsync") => nameof(Hooks.Step),

        (Threading + "Interlocked", _) => nameof(Hooks.Switch),
        (Threading + "CancellationToken" or Threading + "CancellationTokenSource", "get_IsCancellationRequested" or "ThrowIfCancellationRequested") => nameof(Hooks.Switch),
        (Threading + "CancellationToken", "Register" or "UnsafeRegister") or (Threading + "CancellationTokenRegistration", "Unregister") => nameof(Hooks.Switch),
        (Tasks + "Task" or Tasks + "ValueTask", "get_IsCompleted" or "get_IsCompletedSuccessfully" or "get_IsFaulted" or "get_IsCanceled" or "get_Status") => nameof(Hooks.Switch),
        (Tasks + "Task", "WhenAny" or "WaitAny" or "WaitAsync") => nameof(Hooks.Step),
        (Tasks + "TaskCompletionSource" or Threading + "Channels.ChannelReader" or Threading + "Channels.ChannelWriter", _) => nameof(Hooks.Switch),

        (Tasks + "Task" or Threading + "Thread", "Yield" or "Sleep" or "SpinWait") or (Threading + "SpinWait", "SpinOnce") => nameof(Hooks.Yield),

        // These see the order in which tasks end, in a way that no hook follows.
        (Tasks + "Task", "WhenEach") or (Threading + "SpinWait", "SpinUntil") => nameof(Hooks.Unseen),
        _ => null,
    };

    /// <summary>What the call waits for, if it can block its thread.</summary>
    public static string? BlocksFor(string type, string method) => (type, method) switch
    {
        (Threading + "Monitor" or Threading + "Lock", "Enter" or "EnterScope") => "a lock",
        (Threading + "Monitor", "Wait") => "a pulse",
        (Threading + "SemaphoreSlim", "Wait") => "a semaphore",
        (Threading + "WaitHandle", "WaitOne" or "WaitAll" or "WaitAny") => "a wait handle",
        (Threading + "Thread", "Join") => "a thread",
        (Tasks + "Task", "Wait" or "WaitAll" or "WaitAny" or "get_Result") => "a task",
        _ => null,
    };

    public static bool StartsTask(string type, string method) =>
        (type, method) is (Tasks + "Task", "Run") or (Tasks + "TaskFactory", "StartNew") or (Threading + "Thread", "Start");

    public static bool IsTask(string type) => type is Tasks + "Task" or Tasks + "ValueTask";

    public static bool Synchronizes(string type) => type is Threading + "Interlocked" or Threading + "Monitor";
}
