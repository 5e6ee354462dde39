using System.Runtime.CompilerServices;

namespace Stm.Testing;

/// <summary>Asks the garbage collector what is still reachable.</summary>
internal static class Garbage
{
    public static void Collect()
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();
    }

    /// <summary>Collects until the condition holds: another thread's stack may keep an object a moment longer.</summary>
    public static void CollectUntil(Func<bool> condition) => Patience.Until(() =>
    {
        Collect();
        return condition();
    });

    /// <summary>Makes an object in a frame of its own, so that no local of the test keeps it alive.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static WeakReference Track(Func<object> make) => new(make());

    public static void AssertCollected(WeakReference reference) => CollectUntil(() => !reference.IsAlive);
}
