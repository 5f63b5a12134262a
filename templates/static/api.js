// validatorUrl null keeps Swagger UI from calling its online validator.
SwaggerUIBundle({ url: "/openapi.json", dom_id: "#reference", validatorUrl: null, defaultModelsExpandDepth: 0 });
