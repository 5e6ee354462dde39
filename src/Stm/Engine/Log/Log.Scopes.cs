using System.Runtime.CompilerServices;

namespace Stm;

// Nested scopes, for OrElse and Catch. Rolling one back drops its writes and hooks; reads are never dropped.
internal sealed partial class Log
{
    private const int ScopesBetweenStackChecks = 4;

    // Scopes are numbered as they open, and the body itself is 0.
    private long _scope;
    private long _lastScope;

    // The positions of the writes that later touches have taken over, so that a rollback can bring them back.
    private Buffer<int> _takenOver = new(0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Scope OpenScope()
    {
        if (_lastScope % ScopesBetweenStackChecks == 0)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
        }

        Observer.Current?.BranchOpened(_scope);
        var scope = new Scope(_scope, _retries, _touches.Count, _takenOver.Count, _finalSteps.Count, _writeFilter, _hooks);
        _scope = ++_lastScope;
        RaiseFloor();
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
        DropWrites(scope.Touches);
        RaiseFloor();
        if (_isUnusual)
        {
            RestoreWrites(scope);
            _hooks = scope.Hooks;
        }

        _finalSteps.Truncate(scope.FinalSteps);
        (_scope, _writeFilter) = (scope.Outer, scope.WriteFilter);
    }

    private void RestoreWrites(in Scope scope)
    {
        foreach (var position in _takenOver.Used[scope.TakenOver..])
        {
            if (position < scope.Touches)
            {
                _touches.Items[position].IsWritten = true;
                _index.Restore(_touches.Used, position);
            }
        }

        _takenOver.Truncate(scope.TakenOver);
    }

    /// <summary>How far the log had got when a scope opened.</summary>
    public readonly record struct Scope(long Outer, int Retries, int Touches, int TakenOver, int FinalSteps, ulong WriteFilter, CommitHook? Hooks);
}
