using System.Runtime.CompilerServices;

namespace Stm;

// Nested scopes, for OrElse and Catch. Rolling one back drops its writes and hooks; reads are never dropped.
internal sealed partial class Log
{
    private const int ScopesBetweenStackChecks = 4;

    // Scopes are numbered as they open, and the body itself is 0.
    private long _scope;
    private long _lastScope;
    private Buffer<Undo> _undos = new(0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Scope OpenScope()
    {
        if (_lastScope % ScopesBetweenStackChecks == 0)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
        }

        Observer.Current?.BranchOpened(_scope);
        var scope = new Scope(_scope, _retries, _writes.Count, _undos.Count, _finalSteps.Count, _hooks);
        _scope = ++_lastScope;
        return scope;
    }

    public bool HasRetriedIn(in Scope scope) => _retries != scope.Retries;

    public void CloseScope(in Scope scope)
    {
        Observer.Current?.BranchClosed(scope.Outer, isDiscarded: false);
        _scope = scope.Outer;
    }

    /// <summary>Closes the scope as if it had only read. A retry from before it opened still stands.</summary>
    public void RollBack(in Scope scope)
    {
        Discard(scope);
        _retries = scope.Retries;
    }

    /// <summary>Closes the scope, and drops its writes and hooks. Every retry still stands.</summary>
    public void Discard(in Scope scope)
    {
        Observer.Current?.BranchClosed(scope.Outer, isDiscarded: true);
        if (_isUnusual)
        {
            for (var i = _undos.Count - 1; i >= scope.Undos; i--)
            {
                ref var undo = ref _undos.Items[i];
                ref var entry = ref _writes.Items[undo.Position];
                entry.Value.Retire();
                (entry.Value, entry.Scope) = (undo.Value, undo.Scope);
            }

            _undos.Truncate(scope.Undos);
            _hooks = scope.Hooks;
        }

        _finalSteps.Truncate(scope.FinalSteps);
        DropWrites(scope.Writes);
        _scope = scope.Outer;
    }

    private void SaveForUndo(int position)
    {
        _isUnusual = true;
        _undos.Add(default);
        ref var entry = ref _writes.Items[position];
        _undos.Used[^1] = new() { Position = position, Scope = entry.Scope, Value = entry.Value.Save() };
        entry.Scope = _scope;
    }

    /// <summary>How far the log had got when a scope opened.</summary>
    public readonly record struct Scope(long Outer, int Retries, int Writes, int Undos, int FinalSteps, CommitHook? Hooks);

    /// <summary>A write as it was before an inner scope replaced it.</summary>
    private struct Undo
    {
        public Slot Value;
        public long Scope;
        public int Position;
    }
}
