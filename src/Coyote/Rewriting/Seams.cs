using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Stm.Coyote;

/// <summary>The methods that tell the <see cref="Hooks"/> when they run, so that the libraries as shipped need not.</summary>
internal static class Seams
{
    private const string Core = "Stm", Fibers = "Stm.Exceptions";

    // A hook gets as many of the method's arguments as it has parameters, starting with this.
    private static readonly (string Assembly, string Type, string Method, string Hook)[] s_table =
    [
        (Core, "Observer", "get_Current", nameof(Hooks.Observer)),
        (Core, "TVar`1", "get_Value", nameof(Hooks.Peek)),
        (Core, "Tx", "RetryOnReturn", nameof(Hooks.Retrying)),
        (Fibers, "Fiber", ".ctor", nameof(Hooks.FiberMade)),
        (Fibers, "Fiber", "RunHere", nameof(Hooks.FiberRunsHere)),
        (Fibers, "Mailbox", "Post", nameof(Hooks.Throwing)),
        (Fibers, "Mailbox", "Raise", nameof(Hooks.Raising)),
        (Fibers, "Mailbox", "Take", nameof(Hooks.SafePoint)),
        (Fibers, "SafePoint", "Poll", nameof(Hooks.SafePoint)),
        (Fibers, "Wait", "Enlist", nameof(Hooks.WaitBegins)),
        (Fibers, "Wait", "Delist", nameof(Hooks.WaitEnds)),
    ];

    public static bool IsLibrary(string? assembly) => assembly is Core or Fibers or "Stm.Effects";

    public static bool IsFibers(ModuleDefinition module) => module.Assembly.Name.Name == Fibers;

    public static void RequireAll(ModuleDefinition module)
    {
        foreach (var seam in s_table.Where(seam => seam.Assembly == module.Assembly.Name.Name))
        {
            if (module.GetType(seam.Assembly, seam.Type)?.Methods.Any(method => method.Name == seam.Method) != true)
            {
                throw new InvalidOperationException($"{seam.Assembly} has no {seam.Type}.{seam.Method}. Use the same version of it and of Stm.Coyote.");
            }
        }
    }

    public static void Plant(MethodDefinition method, Imports imports)
    {
        var (assembly, type) = (method.Module.Assembly.Name.Name, method.DeclaringType);
        var hook = Array.Find(s_table, seam => (seam.Assembly, seam.Type, seam.Method) == (assembly, type.Name, method.Name)).Hook;
        if (hook == nameof(Hooks.Observer))
        {
            method.Body.AddAt(0, [.. imports.Call(hook), Instruction.Create(OpCodes.Castclass, type), Instruction.Create(OpCodes.Ret)]);
        }
        else if (hook is not null && imports.Hook(hook) is var called && (method.HasThis || !called.HasParameters))
        {
            var arguments = method.Parameters.Prepend(method.Body.ThisParameter).Take(called.Parameters.Count);
            Announce(method, imports, [.. arguments.Select(argument => Instruction.Create(OpCodes.Ldarg, argument))], called);
        }
        else if (method is { IsConstructor: true, IsStatic: true } && method.Body.Instructions.Any(instruction => instruction.Operand is MethodReference))
        {
            Announce(method, imports, [], imports.Hook(nameof(Hooks.InitializeType)));
        }
        else if (assembly == Core && method is { IsPublic: true, HasThis: true } && IsCollection(type))
        {
            Instruction[] arguments = [Instruction.Create(OpCodes.Ldarg_0), Instruction.Create(OpCodes.Ldstr, method.Name), .. PackArguments(method)];
            Announce(method, imports, arguments, imports.Hook(nameof(Hooks.CallCollection)));
        }
    }

    private static bool IsCollection(TypeDefinition type) =>
        type is { IsPublic: true, IsClass: true, IsValueType: false, Name: not ("TVar" or "TVar`1") } && !type.Name.EndsWith(nameof(Exception), StringComparison.Ordinal);

    /// <summary>A hook that returns a <see cref="Frame"/> also hears what the method returns, and when it is over.</summary>
    private static void Announce(MethodDefinition method, Imports imports, Instruction[] arguments, MethodReference hook)
    {
        var body = method.Body;
        Instruction[] call = [.. arguments, Instruction.Create(OpCodes.Call, hook)];
        if (IsVoid(hook.ReturnType))
        {
            body.AddAt(0, call);
            return;
        }

        var frame = body.AddLocal(hook.ReturnType);
        var result = IsVoid(method.ReturnType) ? null : body.AddLocal(method.ReturnType);
        var outputs = method.Parameters.Where(parameter => parameter.IsOut).Select(Load).Prepend(result is null ? null : Box(result.VariableType, Instruction.Create(OpCodes.Ldloc, result)));
        body.Surround(
            [.. call, Instruction.Create(OpCodes.Stloc, frame)],
            [Instruction.Create(OpCodes.Ldloc, frame), .. imports.Call(nameof(Hooks.Leave))],
            [Instruction.Create(OpCodes.Ldloc, frame), .. Pack(method, outputs), .. imports.Call(nameof(Hooks.Returned))],
            result);
    }

    private static bool IsVoid(TypeReference type) => type.GetElementType().FullName == "System.Void";

    private static IEnumerable<Instruction> PackArguments(MethodDefinition method) => Pack(method, method.Parameters.Where(parameter => !parameter.IsOut).Select(Load));

    private static IEnumerable<Instruction> Pack(MethodDefinition method, IEnumerable<Instruction[]?> loads)
    {
        var items = loads.OfType<Instruction[]>().ToArray();
        return
        [
            Instruction.Create(OpCodes.Ldc_I4, items.Length),
            Instruction.Create(OpCodes.Newarr, method.Module.TypeSystem.Object),
            .. items.SelectMany((load, index) =>
                (Instruction[])[Instruction.Create(OpCodes.Dup), Instruction.Create(OpCodes.Ldc_I4, index), .. load, Instruction.Create(OpCodes.Stelem_Ref)]),
        ];
    }

    private static Instruction[]? Load(ParameterDefinition parameter) => parameter.ParameterType is ByReferenceType { ElementType: var type }
        ? Box(type, Instruction.Create(OpCodes.Ldarg, parameter), Instruction.Create(OpCodes.Ldobj, type))
        : Box(parameter.ParameterType, Instruction.Create(OpCodes.Ldarg, parameter));

    /// <summary>Returns null for what might not fit in an object, such as a transaction or a span.</summary>
    private static Instruction[]? Box(TypeReference type, params Instruction[] load) => type switch
    {
        GenericParameter { AllowByRefLikeConstraint: true } or ByReferenceType or RequiredModifierType => null,
        GenericParameter or { IsPrimitive: true } => [.. load, Instruction.Create(OpCodes.Box, type)],
        _ => type.IsValueType ? null : load,
    };
}
