using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;

namespace Stm.Coyote;

/// <summary>The pass that comes before Coyote's. It turns what Coyote cannot control into what it can, and plants the <see cref="Hooks"/>.</summary>
internal static class Preparation
{
    private const string CompilerServices = "System.Runtime.CompilerServices";

    public static void Apply(ModuleDefinition module)
    {
        var imports = new Imports(module);
        OpenOurInternals(module);
        UnpoolBuilders(module);
        foreach (var type in module.GetTypes().Where(type => !IsSkipped(type)))
        {
            foreach (var method in type.Methods)
            {
                if (IsAccessor(method))
                {
                    // Coyote fails on a method that has no body and no flag to say so. The last pass takes the flag away.
                    method.IsInternalCall = true;
                }
                else if (method.HasBody && method.RVA != 0)
                {
                    method.Body.SimplifyMacros();
                    new CallSites(method, imports).Rewrite();
                    Seams.Plant(method, imports);
                    method.Body.OptimizeMacros();
                }
            }
        }

        Seams.RequireAll(module);
    }

    public static bool IsAccessor(MethodDefinition method) => Find(method, $"{CompilerServices}.UnsafeAccessorAttribute") is not null;

    /// <summary>Coyote would rewrite the state machines and closures of a skipped type, whose methods would then not fit them.</summary>
    private static bool IsSkipped(TypeDefinition type)
    {
        const string Skip = "Microsoft.Coyote.Rewriting.SkipRewritingAttribute";
        if (Find(type, Skip) is null && type.IsNested && type.Name.StartsWith('<') && Find(type.DeclaringType, Skip) is { } outer)
        {
            type.CustomAttributes.Add(new(outer.Constructor, outer.GetBlob()));
        }

        return Find(type, Skip) is not null;
    }

    private static CustomAttribute? Find(ICustomAttributeProvider member, string attribute) =>
        member.CustomAttributes.FirstOrDefault(found => found.AttributeType.FullName == attribute);

    private static void UnpoolBuilders(ModuleDefinition module)
    {
        const string Pooling = "Pooling";
        foreach (var type in module.GetTypeReferences().Where(type => type.FullName.StartsWith($"{CompilerServices}.{Pooling}AsyncValueTask", StringComparison.Ordinal)))
        {
            type.Name = type.Name[Pooling.Length..];
        }
    }

    /// <summary>The runtime knows this attribute by its name, and each assembly has to declare it.</summary>
    private static void OpenOurInternals(ModuleDefinition module)
    {
        const string Name = "IgnoresAccessChecksToAttribute";
        var types = module.TypeSystem;
        if (module.GetType(CompilerServices, Name) is not { } attribute)
        {
            var baseType = new TypeReference(nameof(System), nameof(Attribute), module, types.CoreLibrary);
            var constructor = new MethodDefinition(".ctor", MethodAttributes.Public | MethodAttributes.SpecialName | MethodAttributes.RTSpecialName, types.Void)
            {
                Parameters = { new(types.String) },
            };
            constructor.Body.GetILProcessor().Emit(OpCodes.Ret);
            module.Types.Add(attribute = new(CompilerServices, Name, TypeAttributes.NotPublic, baseType) { Methods = { constructor } });
        }

        module.Assembly.CustomAttributes.Add(new(attribute.GetConstructors().First())
        {
            ConstructorArguments = { new(types.String, typeof(Preparation).Assembly.GetName().Name) },
        });
    }
}
