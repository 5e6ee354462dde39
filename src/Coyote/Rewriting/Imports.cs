using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Stm.Coyote;

/// <summary>This assembly's hooks and stand-ins, as a module that is being rewritten refers to them.</summary>
internal sealed class Imports(ModuleDefinition module)
{
    // Read as a file, since the rewriter's process cannot load the Stm libraries.
    private static readonly ModuleDefinition s_ours = ModuleDefinition.ReadModule(typeof(Imports).Assembly.Location);

    private static readonly Dictionary<string, MethodDefinition> s_standIns = (
        from type in s_ours.GetTypes()
        from method in type.Methods
        from attribute in method.CustomAttributes
        where attribute.AttributeType.Name == nameof(StandsInAttribute)
        let name = method.Name == StandsInAttribute.Constructor ? ".ctor" : method.Name
        select (Key((TypeReference)attribute.ConstructorArguments[0].Value, name, method.Parameters.Select(parameter => Describe(parameter.ParameterType))), method))
        .ToDictionary();

    private static readonly Dictionary<string, MethodDefinition> s_hooks =
        s_ours.GetType("Stm.Coyote", nameof(Hooks)).Methods.Where(method => method.IsPublic).ToDictionary(method => method.Name);

    public MethodReference Hook(string name) => module.ImportReference(s_hooks[name]);

    /// <summary>The instructions that call a hook with constant arguments.</summary>
    public Instruction[] Call(string hook, params string?[] arguments) =>
    [
        .. arguments.Select(argument => argument is null ? Instruction.Create(OpCodes.Ldnull) : Instruction.Create(OpCodes.Ldstr, argument)),
        Instruction.Create(OpCodes.Call, Hook(hook)),
    ];

    /// <summary>The method to call in place of <paramref name="called"/> on <paramref name="receiver"/>, if there is one.</summary>
    public MethodReference? StandIn(TypeReference receiver, MethodReference called)
    {
        var parameters = called.Parameters.Select(parameter => Describe(parameter.ParameterType));
        if (called.HasThis && called.Name != ".ctor")
        {
            parameters = parameters.Prepend(receiver.IsGenericInstance ? $"{receiver.GetElementType().FullName}<T>" : receiver.FullName);
        }

        if (!s_standIns.TryGetValue(Key(receiver, called.Name, parameters), out var standIn))
        {
            return null;
        }

        var imported = module.ImportReference(standIn);
        return standIn.HasGenericParameters
            ? new GenericInstanceMethod(imported) { GenericArguments = { (called as IGenericInstance ?? (IGenericInstance)receiver).GenericArguments[0] } }
            : imported;
    }

    private static string Key(TypeReference type, string name, IEnumerable<string> parameters) =>
        $"{type.GetElementType().FullName}.{name}({string.Join(',', parameters)})";

    private static string Describe(TypeReference type) => type switch
    {
        GenericParameter => "T",
        ArrayType array => $"{Describe(array.ElementType)}[]",
        GenericInstanceType generic => $"{generic.ElementType.FullName}<{string.Join(',', generic.GenericArguments.Select(Describe))}>",
        TypeSpecification modified => Describe(modified.ElementType),
        _ => type.FullName,
    };
}
