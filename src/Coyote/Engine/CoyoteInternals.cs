using System.Collections;
using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.Coyote.Runtime;
using Microsoft.Coyote.SystematicTesting;

namespace Stm.Coyote;

/// <summary>Everything that we need of Coyote and that it does not make public. The package is pinned to one version.</summary>
internal static class CoyoteInternals
{
    private const string Runtime = "Microsoft.Coyote.Runtime.CoyoteRuntime, Microsoft.Coyote";
    private const string Operation = "Microsoft.Coyote.Runtime.ControlledOperation, Microsoft.Coyote";
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Type s_monitor = typeof(Microsoft.Coyote.Rewriting.Types.Threading.Monitor).GetNestedType("SynchronizedBlock", Any)
        ?? throw Missing("SynchronizedBlock");

    private static readonly IDictionary s_monitors = (IDictionary)Field(s_monitor, "Cache").GetValue(null)!;

    /// <summary>True while Coyote chooses the next thread, and so while it tests the conditions that threads wait for.</summary>
    public static bool IsChoosing => IsExecutionSynchronized(null);

    /// <summary>Coyote keeps each lock in a static table until its last user exits, which a stopped thread never does.</summary>
    public static void FreeLocks() => s_monitors.Clear();

    public static bool IsLocked(object gate) => s_monitor.GetMethod("Find", Any)!.Invoke(null, [gate]) is { } monitor && Get(monitor, "Owner") is not null;

    /// <summary>It is cancelled just before the threads that are left are interrupted.</summary>
    public static CancellationToken EndOf(ICoyoteRuntime runtime) => ((CancellationTokenSource)Get(runtime, "CancellationSource")!).Token;

    public static ICollection<Thread> ThreadsOf(ICoyoteRuntime runtime) => ((ConcurrentDictionary<ulong, Thread>)Get(runtime, "ThreadPool")!).Values;

    /// <summary>Tells Coyote that one of its own threads will complete the task.</summary>
    public static Task Trust(Task task)
    {
        RegisterKnownControlledTask(RuntimeProvider.Current, task);
        return task;
    }

    /// <summary>Leaves Coyote's random strategy one thread and one number to choose from: those that the pilot picks.</summary>
    public static void Steer(TestingEngine engine, IPilot pilot)
    {
        var scheduler = Get(engine, "<Scheduler>k__BackingField")!;
        var reducers = (IList)Get(scheduler, "Reducers")!;
        reducers.Add(Forwarder.For(reducers.GetType().GenericTypeArguments[0], "ReduceOperations", arguments =>
        {
            var enabled = ((IEnumerable<object>)arguments[0]!).ToArray();
            var picked = Array.CreateInstance(arguments[1]!.GetType(), 1);
            picked.SetValue(enabled[pilot.Pick(Array.ConvertAll(enabled, IdOf), IdOf(arguments[1]!))], 0);
            return picked;
        }));

        var strategy = ((IEnumerable<object>)Get(scheduler, "Portfolio")!).Single();
        var generator = strategy.GetType().GetProperty("RandomValueGenerator", Any) ?? throw Missing("RandomValueGenerator");
        var seeded = generator.GetValue(strategy);
        generator.SetValue(strategy, Forwarder.For(generator.PropertyType, "Next", arguments => arguments is [int count and > 1] ? pilot.Choose(count) : 0, seeded));
    }

    /// <summary>Puts another of the runtime's awaiters inside one of Coyote's awaitables.</summary>
    public static TAwaitable WithAwaiter<TAwaitable>(TAwaitable awaitable, object awaiter, bool alwaysYields)
        where TAwaitable : struct
    {
        object box = awaitable;
        var inner = Get(box, "Awaiter")!;
        Set(inner, "Awaiter", awaiter);
        if (alwaysYields)
        {
            // With no task, it asks the runtime's awaiter whether to go on at once.
            Set(inner, "AwaitedTask", null);
        }

        Set(box, "Awaiter", inner);
        return (TAwaitable)box;
    }

    private static object? Get(object owner, string field) => Field(owner.GetType(), field).GetValue(owner);

    private static void Set(object owner, string field, object? value) => Field(owner.GetType(), field).SetValue(owner, value);

    private static FieldInfo Field(Type type, string name) => type.GetField(name, Any) ?? throw Missing(name);

    private static InvalidOperationException Missing(string name) =>
        new($"Coyote has no {name}. Use the version of Microsoft.Coyote.Test that Stm.Coyote asks for.");

    private static int IdOf(object operation) => (int)Id(operation);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_Id")]
    private static extern ulong Id([UnsafeAccessorType(Operation)] object operation);

    [UnsafeAccessor(UnsafeAccessorKind.Method)]
    private static extern void RegisterKnownControlledTask([UnsafeAccessorType(Runtime)] object runtime, Task task);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "get_IsExecutionSynchronized")]
    private static extern bool IsExecutionSynchronized([UnsafeAccessorType(Runtime)] object? runtime);

    /// <summary>Implements one method of an interface that is not public, and leaves the others to another object.</summary>
    [SuppressMessage("Performance", "CA1852", Justification = "The runtime derives the proxy from it.")]
    private class Forwarder : DispatchProxy
    {
        private (string Name, Func<object?[], object> Body, object? Others) _target;

        public static Forwarder For(Type contract, string method, Func<object?[], object> body, object? rest = null)
        {
            var proxy = (Forwarder)Create(contract, typeof(Forwarder));
            proxy._target = (method, body, rest);
            return proxy;
        }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) =>
            targetMethod!.Name == _target.Name ? _target.Body(args!) : _target.Others is null ? null : targetMethod.Invoke(_target.Others, args);
    }
}
