using System.Runtime.CompilerServices;

namespace Stm;

// Nested scopes, for OrElse and Catch. Rolling one back drops its writes and hooks; reads are never dropped.
internal partial struct Log
{
    private const int OutermostScope = 1;

    // Up to this many scopes the nesting is too shallow to be worth asking the runtime about the stack.
    private const int ShallowScopes = 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Scope OpenScope()
    {
        if (_innerScopes >= ShallowScopes)
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
        }

        var scope = new Scope(checked(OutermostScope + ++_innerScopes), _scope, _retries, _heap?.UndoCount ?? 0, _hooks);
        _scope = scope.Number;
        return scope;
    }

    public readonly bool HasRetriedIn(in Scope scope) => _retries != scope.Retries;

    public void CloseScope(in Scope scope) => _scope = scope.Outer;

    /// <summary>Closes the scope as if it had only read. A retry from before it opened still stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RollBack(in Scope scope)
    {
        // Replacing an outer scope's write moves the log to the heap, so here there is never a value to put back.
        for (var i = 0; i < _stackCount; i++)
        {
            ref var entry = ref OnStack(i);
            if (entry.Scope >= scope.Number)
            {
                entry.ReturnCell();
                (entry.Reference, entry.Scope) = (null, 0);
            }
        }

        _heap?.RollBack(scope.Number, scope.UndoCount);
        if (_hooks is not null)
        {
            _hooks = scope.Hooks;
        }

        _retries = scope.Retries;
        CloseScope(scope);
    }

    /// <summary>How far the log had got when a scope opened. Whatever is written inside it has its number or a higher one.</summary>
    public readonly record struct Scope(int Number, int Outer, int Retries, int UndoCount, CommitHook? Hooks);
}
