using System.Runtime.CompilerServices;

namespace Stm;

/// <summary>Stores a reference in the part of a <see cref="Log"/> that is on the stack, without the collector's write barrier.</summary>
/// <remarks>
/// The JIT cannot tell where a <c>ref</c> points, but it knows that a field of a <c>ref struct</c> is never on the heap.
/// Sound only because a <see cref="Log"/> is always a local of a synchronous method. docs/performance.md has what it saves.
/// </remarks>
internal ref struct StackStore
{
    public TVar Variable;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Set(ref TVar onStack, TVar variable) => Unsafe.As<TVar, StackStore>(ref onStack).Variable = variable;
}
