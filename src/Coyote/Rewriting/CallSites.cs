using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Stm.Coyote;

/// <summary>Sends one method's calls to their stand-ins, and in the user's code tells the <see cref="Hooks"/> of them.</summary>
internal sealed class CallSites(MethodDefinition method, Imports imports)
{
    private readonly MethodBody _body = method.Body;
    private readonly bool _isUsers = !Seams.IsLibrary(method.Module.Assembly.Name.Name);
    private string _place = $"{method.DeclaringType.Name}.{method.Name}";
    private bool _awaits;

    public void Rewrite()
    {
        var lines = method.DebugInformation.GetSequencePointMapping();
        foreach (var instruction in _body.Instructions.ToArray())
        {
            if (lines.TryGetValue(instruction, out var line) && !line.IsHidden)
            {
                _place = $"{line.Document.Url[(line.Document.Url.LastIndexOfAny(['/', '\\']) + 1)..]}:{line.StartLine}";
            }

            if (instruction.Operand is MethodReference called && instruction.OpCode != OpCodes.Ldtoken)
            {
                Rewrite(instruction, called);
            }
            else if (instruction.OpCode == OpCodes.Volatile && _isUsers)
            {
                _body.AddBefore(instruction, imports.Call(nameof(Hooks.Switch)));
            }
        }

        if (_awaits)
        {
            _body.AddAt(0, imports.Call(nameof(Hooks.Resume)));
        }
    }

    private static string NameOf(TypeReference type) => type.GetElementType().FullName.Split('`')[0];

    /// <summary>The next instruction that does more than move a value between the stack and a local.</summary>
    private static Instruction? NextUse(Instruction instruction)
    {
        var next = instruction.Next;
        while (next?.OpCode.Code is Code.Nop or Code.Stloc or Code.Ldloc or Code.Ldloca or Code.Ldc_I4
            || (next?.OpCode.Code is Code.Br && next.Operand is Instruction { Next.OpCode.Code: Code.Ret }))
        {
            next = next.Operand as Instruction ?? next.Next;
        }

        return next;
    }

    /// <summary>A static method cannot replace a call to a base class's member, or be bound to a struct.</summary>
    private static bool CanRedirect(Instruction call, MethodReference called, TypeReference receiver) => call.OpCode.Code switch
    {
        Code.Call => receiver.IsValueType || called.Resolve() is not ({ IsConstructor: true } or { IsVirtual: true }),
        Code.Ldftn => !receiver.IsValueType,
        var code => code != Code.Ldvirtftn,
    };

    private void Rewrite(Instruction call, MethodReference called)
    {
        var prefix = call.Previous?.OpCode == OpCodes.Constrained ? call.Previous : null;
        var receiver = prefix?.Operand as TypeReference ?? called.DeclaringType;
        var (type, isDelegate) = (NameOf(receiver), call.OpCode.Code is Code.Ldftn or Code.Ldvirtftn);
        if (imports.StandIn(receiver, called) is { } standIn && CanRedirect(call, called, receiver))
        {
            prefix?.Become(OpCodes.Nop);
            call.Become(isDelegate ? OpCodes.Ldftn : OpCodes.Call, standIn);
        }

        if (!_isUsers)
        {
            if (Seams.IsFibers(method.Module) && KnownCalls.Synchronizes(type))
            {
                _body.AddBefore(call, imports.Call(nameof(Hooks.Touch)));
            }
        }
        else if (!isDelegate)
        {
            Announce(call, called, type);
        }
        else if (KnownCalls.StepHook(type, called.Name) is not null)
        {
            // The runtime wants nothing between this instruction and the delegate's constructor.
            _body.AddAfter(call.Next, imports.Call(nameof(Hooks.Unseen)));
        }
    }

    private void Announce(Instruction call, MethodReference called, string type)
    {
        var name = called.Name == ".ctor" ? $"new {type.Split('.')[^1]}" : $"{type.Split('.')[^1]}.{called.Name}";
        var (isOurs, returnsTask) = (Seams.IsLibrary(called.DeclaringType.Scope?.Name), KnownCalls.IsTask(NameOf(called.ReturnType)));
        List<Instruction> before = [], after = [];
        if (KnownCalls.Remedy(type, called.Name) is { } remedy)
        {
            before.AddRange(imports.Call(nameof(Hooks.Refuse), $"{name} at {_place} is not under Coyote's control. {remedy}"));
        }

        if (isOurs || returnsTask || called.Name == nameof(TimeProvider.CreateTimer) || type.EndsWith(nameof(CancellationTokenSource), StringComparison.Ordinal))
        {
            before.AddRange(imports.Call(nameof(Hooks.At), _place, name));
        }

        if (isOurs && (call.OpCode == OpCodes.Newobj || (!called.HasThis && NameOf(called.ReturnType) == "Stm.TVar")))
        {
            before.AddRange(imports.Call(nameof(Hooks.Make), _place, StoredIn(call.Next)));
        }

        if (KnownCalls.StepHook(type, called.Name) is { } step)
        {
            before.AddRange(imports.Call(step));
        }

        if (KnownCalls.BlocksFor(type, called.Name) is { } awaited)
        {
            before.AddRange(imports.Call(nameof(Hooks.Block), _place, awaited));
            after.AddRange(imports.Call(nameof(Hooks.Unblock)));
        }
        else if (KnownCalls.StartsTask(type, called.Name) || (returnsTask && RunsAlongside(call)))
        {
            before.AddRange(imports.Call(nameof(Hooks.Fork)));
            after.AddRange(imports.Call(nameof(Hooks.Forked)));
        }
        else if (called.Name is "AwaitOnCompleted" or "AwaitUnsafeOnCompleted" && method.Name == "MoveNext")
        {
            _awaits = true;
            before.AddRange(imports.Call(nameof(Hooks.Suspend), _place));
        }

        if (before.Count > 0)
        {
            _body.AddAfter(_body.AddBefore(call, [.. before]), [.. after]);
        }
    }

    /// <summary>A task that is neither awaited at once nor returned gets a column of its own in the story.</summary>
    private static bool RunsAlongside(Instruction call) =>
        NextUse(call) is { OpCode.Code: not Code.Ret, Operand: not MethodReference { Name: "GetAwaiter" or "ConfigureAwait" } };

    /// <summary>The name of the field, property or local that the instruction sets.</summary>
    private string? StoredIn(Instruction store)
    {
        var name = (store.OpCode.Code, store.Operand) switch
        {
            (Code.Stfld or Code.Stsfld, FieldReference field) => field.Name,
            (Code.Stloc, VariableDefinition local) when method.DebugInformation.TryGetName(local, out var found) => found,
            _ => null,
        };

        // The compiler's own fields have the user's name in angle brackets, or nothing there.
        return name?.TrimStart('<', '_').Split('>')[0] is { Length: > 0 } plain ? plain : null;
    }
}
