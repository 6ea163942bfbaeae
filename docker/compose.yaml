# Neo4j for kg, with kg's guide and style in its Browser. See docs/operations.md.
#   export NEO4J_PASSWORD=...
#   docker compose -f docker/compose.yaml up --detach --wait
#   docker compose -f docker/compose.yaml run --rm kg demo
services:
  neo4j:
    image: neo4j:5.26.30-community
    restart: unless-stopped
    stop_grace_period: 2m
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    volumes:
      - data:/data
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to at least 8 characters}"
      # The image's own default is 512M each, which is little for a large graph.
      NEO4J_server_memory_heap_max__size: "${KG_HEAP:-2g}"
      NEO4J_server_memory_pagecache_size: 1g
      NEO4J_dbms_cypher_min__replan__interval: 10m
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
      NEO4J_browser_remote__content__hostname__whitelist: localhost
      NEO4J_browser_post__connect__cmd: >-
        style http://localhost:7475/style.grass; play http://localhost:7475/guide.html
      # Browser loads third-party scripts even with telemetry off, unless a policy forbids it.
      NEO4J_dbms_security_http__static__content__security__policy__header: >-
        default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline';
        img-src 'self' data: blob:; font-src 'self' data:; worker-src 'self' blob:;
        connect-src 'self' http://localhost:7475 http://localhost:7687 ws://localhost:7687;
        object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'
    healthcheck:
      test:
        - CMD-SHELL
        - NEO4J_PASSWORD="$${NEO4J_AUTH#*/}" cypher-shell --username neo4j "RETURN 1"
      interval: 20s
      timeout: 15s
      retries: 5
      start_period: 60s

  # The official image has no folder from which it would serve these files.
  guide:
    image: nginx:1.28.0-alpine
    restart: unless-stopped
    ports:
      - "127.0.0.1:7475:7475"
    volumes:
      - ./browser:/srv/browser:ro
      - ./guide.conf:/etc/nginx/conf.d/default.conf:ro

  kg:
    profiles: [cli]
    build:
      context: ..
      dockerfile: docker/Dockerfile
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?set NEO4J_PASSWORD to at least 8 characters}"

volumes:
  data:
